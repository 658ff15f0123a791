# A simulated station like that of Watson et al. (2018): a source for each qubit,
# exchange by detuning, and each spin read by spin-selective tunnelling.
#
# The E8267D's driver is an extra: pip install qcodes_contrib_drivers. Values are SI, and volts are volts at
# the gate. Amplitudes and phases are those that examples/calibrate_from_model.py derives from the model.

instruments:
  awg:
    type: qcodes.instrument_drivers.tektronix.TektronixAWG5208
    address: TCPIP0::192.0.2.11::inst0::INSTR
    init: {visalib: watson-model@spinrb}

  source1:
    type: qcodes_contrib_drivers.drivers.Keysight.Keysight_E8267D.Keysight_E8267D
    address: TCPIP0::192.0.2.12::inst0::INSTR
    init: {visalib: watson-model@spinrb}

  source2:
    type: qcodes_contrib_drivers.drivers.Keysight.Keysight_E8267D.Keysight_E8267D
    address: TCPIP0::192.0.2.13::inst0::INSTR
    init: {visalib: watson-model@spinrb}

  alazar:
    type: spinrb.drivers.sim.SimulatedATS9360   # the stock driver, on a simulated board
    address: TCPIP0::192.0.2.14::inst0::INSTR
    init: {visalib: watson-model@spinrb}

  device:
    type: spinrb.drivers.DotDevice
    init:
      format: 1
      awg: {instrument: awg, sample_rate: 1e9}
      digitizer: {instrument: alazar, trigger_channel: 5, trigger_marker: 1, sample_rate: 500e3}

      sources:
        source1:
          instrument: source1
          frequency: 18.37e9
          power: 12             # dBm
          power_limit: 16
          i_channel: 1
          q_channel: 2
          marker_channel: 1
          marker: 1
          delay: 12e-9
          marker_setup: 40e-9
          marker_hold: 20e-9
          iq_gain: 1.04
          iq_phase: 0.03
          i_offset: 0.004
          q_offset: -0.002
        source2:
          instrument: source2
          frequency: 19.66e9
          power: 12
          power_limit: 16
          i_channel: 3
          q_channel: 4
          marker_channel: 3
          marker: 1
          delay: 15e-9
          marker_setup: 40e-9
          marker_hold: 20e-9
          iq_gain: 0.97
          iq_phase: -0.05
          i_offset: -0.003
          q_offset: 0.001

      # Two plungers. As a virtual gate, p1 is the detuning, and p2 moves both dots' levels together.
      gates:
        p1: {channel: 5, limit: 0.03, attenuation: 23, delay: 4e-9, bias_tee: 0.1, virtual: {p2: -1}}
        p2: {channel: 6, limit: 0.03, attenuation: 23, delay: 6e-9, bias_tee: 0.1, virtual: {p1: 1}}

      drive: together
      qubits:
        q1:
          source: source1
          frequency: 18.4e9
          amplitude: 0.2495719  # of a pi/2 pulse, at a Rabi frequency of 2 MHz
          duration: 132e-9
          taper: 0.1
          cz_phase: 0.9516679
          crosstalk_phase: -0.1267603
        q2:
          source: source2
          frequency: 19.7e9
          amplitude: 0.2855539
          duration: 132e-9
          taper: 0.1
          cz_phase: 2.605042
          crosstalk_phase: 0.1452428

      exchange:                 # the CZ: a nearly square pulse of detuning, to a J of about 6 MHz
        gate: p1
        amplitude: 0.007727252
        duration: 90e-9
        taper: 0.1

      preparation:
        point: {p1: -0.004, p2: 0.008}
        duration: 400e-6
        ramp: 1e-6
        state: "00"

      readout:
        duration: 512e-6
        ramp: 1e-6
        settle: 2e-6
        blip_width: 8e-6
        compensation: 500e-6
      reads:                    # in this order; a spin in state 1 shows as a blip
        q2: {point: {p1: -0.005, p2: -0.008}}
        q1: {point: {p1: 0.003, p2: -0.008}}
