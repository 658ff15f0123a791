# A simulated array of four dots in a row. Each neighbouring pair has its barrier, and a sensor at each end
# reads the parity of the outer pair by reflectometry. An experiment names its qubits: qubits: [q2, q3].
#
# Values are SI, and volts are volts at the gate. Amplitudes and phases are those that
# examples/calibrate_from_model.py derives from the model.

instruments:
  awg:
    type: qcodes.instrument_drivers.tektronix.TektronixAWG5208
    address: TCPIP0::192.0.2.21::inst0::INSTR
    init: {visalib: array-model@spinrb}

  microwaves:
    type: qcodes.instrument_drivers.rohde_schwarz.RohdeSchwarzSGS100A
    address: TCPIP0::192.0.2.22::inst0::INSTR
    init: {visalib: array-model@spinrb}

  alazar:
    type: spinrb.drivers.sim.SimulatedATS9360   # the stock driver, on a simulated board
    address: TCPIP0::192.0.2.23::inst0::INSTR
    init: {visalib: array-model@spinrb}

  device:
    type: spinrb.drivers.DotDevice
    init:
      format: 1
      awg: {instrument: awg, sample_rate: 1e9}
      digitizer: {instrument: alazar, trigger_channel: 1, trigger_marker: 2, sample_rate: 50e6}

      sources:
        microwaves:
          instrument: microwaves
          frequency: 11.93e9
          power: 10             # dBm
          power_limit: 15
          i_channel: 1
          q_channel: 2
          marker_channel: 1
          marker: 1
          marker_setup: 20e-9
          marker_hold: 10e-9

      gates:                    # b is a barrier, and e the detuning of an outer pair
        b12: {channel: 3, limit: 0.3, attenuation: 6, virtual: {e12: -0.02}}
        b23: {channel: 4, limit: 0.3, attenuation: 6, virtual: {e12: -0.03, e34: 0.025}}
        b34: {channel: 5, limit: 0.3, attenuation: 6, virtual: {e34: -0.015}}
        e12: {channel: 6, limit: 0.05, attenuation: 20}
        e34: {channel: 7, limit: 0.05, attenuation: 20}

      drive: in-turn
      qubits:
        q1:
          source: microwaves
          frequency: 11.745e9
          amplitude: 0.2205413  # of a pi/2 pulse, in volts at the source's I and Q inputs
          duration: 100e-9
          crosstalk_phases: {q2: 0.02805269}
        q2:
          source: microwaves
          frequency: 11.857e9
          amplitude: 0.2401952
          duration: 100e-9
          crosstalk_phases: {q1: -0.01167202, q3: 0.01260155}
        q3:
          source: microwaves
          frequency: 11.968e9
          amplitude: 0.2227509
          duration: 100e-9
          crosstalk_phases: {q2: -0.03429928, q4: 0.01836281}
        q4:
          source: microwaves
          frequency: 12.09e9
          amplitude: 0.1932195
          duration: 100e-9
          crosstalk_phases: {q3: -0.02838122}

      pairs:
        left:
          qubits: [q1, q2]
          gate: b12
          amplitude: 0.2218788
          duration: 100e-9
          alpha: 14
          cz_phase: {q1: 1.843417, q2: 1.192584}
        inner:
          qubits: [q2, q3]
          gate: b23
          amplitude: 0.1974427
          duration: 120e-9
          alpha: 16
          cz_phase: {q2: 3.02418, q3: 0.4531423}
        right:
          qubits: [q3, q4]
          gate: b34
          amplitude: 0.2512452
          duration: 80e-9
          alpha: 12
          cz_phase: {q3: 0.1477796, q4: 2.103795}

      preparation:
        point: {e12: 0.03, e34: 0.03}
        duration: 50e-6
        ramp: 200e-9
        state: "1001"

      readout: {duration: 5.12e-6, ramp: 200e-9, settle: 1e-6}
      reads:                    # the axis and the threshold of each are fitted to the run's two clouds
        left:
          qubits: [q1, q2]
          point: {e12: 0.018}
          input: 1
          intermediate_frequency: 6.25e6
        right:
          qubits: [q3, q4]
          point: {e34: 0.02}
          input: 2
          intermediate_frequency: 12.5e6
          duration: 7.68e-6     # its sensor is the weaker one
