# A simulated station whose two-qubit gate is a CROT: while the exchange is on, a pi pulse flips q2 if q1 is
# in state 1.
#
# Values are SI, and volts are volts at the gate. Amplitudes and phases are those that
# examples/calibrate_from_model.py derives from the model.

instruments:
  awg:
    type: qcodes.instrument_drivers.tektronix.TektronixAWG5014
    address: TCPIP0::192.0.2.1::inst0::INSTR
    init: {visalib: crot-model@spinrb}

  microwaves:
    type: qcodes.instrument_drivers.rohde_schwarz.RohdeSchwarzSGS100A
    address: TCPIP0::192.0.2.2::inst0::INSTR
    init: {visalib: crot-model@spinrb}

  dmm:
    type: qcodes.instrument_drivers.Keysight.Keysight34465A
    address: TCPIP0::192.0.2.3::inst0::INSTR
    init: {visalib: crot-model@spinrb}

  device:
    type: spinrb.drivers.DotDevice
    init:
      format: 1
      awg: {instrument: awg, sample_rate: 1.2e9}
      digitizer: {instrument: dmm, trigger_channel: 1, trigger_marker: 2, input_range: 0.1}

      sources:
        microwaves:
          instrument: microwaves
          frequency: 11.93e9    # not midway between the qubits, where each one's image would drive the other
          power: 10             # dBm
          power_limit: 15
          i_channel: 1
          q_channel: 2
          marker_channel: 1
          marker: 1
          marker_setup: 20e-9
          marker_hold: 10e-9

      gates:
        barrier:
          channel: 3
          limit: 0.3
          attenuation: 12       # dB
          virtual: {detuning: -0.023}   # keeps the detuning still while the barrier moves
        detuning:
          channel: 4
          limit: 0.05
          attenuation: 20

      drive: in-turn
      qubits:
        q1:                     # the control
          source: microwaves
          frequency: 11.993e9
          amplitude: 0.2092809  # of a pi/2 pulse, in volts at the source's I and Q inputs
          duration: 100e-9
          cz_phase: 0.265933    # the Z rotation that follows the CROT
          crosstalk_phase: -0.03053124
        q2:                     # the target
          source: microwaves
          frequency: 11.890e9
          amplitude: 0.238531
          duration: 100e-9
          cz_phase: 0.2696401
          crosstalk_phase: 0.01790087

      # J is 9.7 MHz, or sqrt(15) / 2 over the time of the microwaves. With q1 in 0, they then turn q2
      # twice round, and leave it as it was.
      exchange:
        recipe: crot
        gate: barrier
        amplitude: 0.211
        duration: 250e-9
        taper: 0.2
        alpha: 12.1
        crot:
          frequency: 11.895254806e9
          amplitude: 0.1699185
          duration: 200e-9
          phase: -0.2949193

      preparation:
        point: {detuning: 0.03}
        duration: 50e-6
        ramp: 200e-9
        state: "01"

      readout: {duration: 20e-6, ramp: 200e-9, settle: 1e-6}
      reads:
        parity:                 # by spin blockade; the threshold is fitted to each run's histogram
          point: {detuning: 0.018}
