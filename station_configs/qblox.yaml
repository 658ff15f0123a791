# The default station's spins on a simulated Qblox Cluster. lab-qblox.yaml is the template for a real one.
# Channel 23 is output 3 of the module in slot 2, and input 41 is input 1 of that in slot 4.
#
# A visalib that ends in @spinrb selects the rack and the spins of a model file, so no address is opened.
# Values are SI, and volts are volts at the gate. Amplitudes and phases are those that
# examples/calibrate_from_model.py derives from the model.

instruments:
  cluster:
    type: spinrb.drivers.sim.SimulatedCluster
    address: TCPIP0::192.0.2.1::inst0::INSTR
    init: {visalib: qblox-model@spinrb}

  microwaves:
    type: qcodes.instrument_drivers.rohde_schwarz.RohdeSchwarzSGS100A
    address: TCPIP0::192.0.2.2::inst0::INSTR
    init: {visalib: qblox-model@spinrb}

  device:
    type: spinrb.drivers.DotDevice
    init:
      format: 1
      cluster: {instrument: cluster, modules: {2: QCM, 4: QRM}}
      digitizer: {input: 41, input_range: 0.1}

      sources:
        microwaves:
          instrument: microwaves
          frequency: 11.93e9    # not midway between the qubits, where each one's image would drive the other
          power: 10             # dBm
          power_limit: 15
          i_channel: 21
          q_channel: 22
          marker_channel: 21
          marker: 1
          marker_setup: 20e-9
          marker_hold: 10e-9

      gates:
        barrier:
          channel: 23
          limit: 0.3
          attenuation: 12       # dB
          virtual: {detuning: -0.023}   # keeps the detuning still while the barrier moves
        detuning:
          channel: 24
          limit: 0.05
          attenuation: 20

      drive: in-turn
      qubits:
        q1:
          source: microwaves
          frequency: 11.993e9
          amplitude: 0.2096997  # of a pi/2 pulse, in volts at the source's I and Q inputs
          duration: 100e-9
          cz_phase: 1.715576
          crosstalk_phase: -0.03052875
        q2:
          source: microwaves
          frequency: 11.890e9
          amplitude: 0.238723
          duration: 100e-9
          cz_phase: 1.324938
          crosstalk_phase: 0.01789841

      exchange:                 # the CZ: J follows a raised cosine up to about 10 MHz
        gate: barrier
        amplitude: 0.2119959
        duration: 100e-9
        alpha: 12.1

      preparation:
        point: {detuning: 0.03}
        duration: 50e-6
        ramp: 200e-9
        state: "01"

      readout: {duration: 20e-6, ramp: 200e-9, settle: 1e-6}
      reads:
        parity:                 # by spin blockade; the threshold is fitted to each run's histogram
          point: {detuning: 0.018}
