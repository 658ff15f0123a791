# A template for a real Qblox Cluster. Replace every value by your own: these suit no real sample.
#
#   spinrb check --station lab-qblox.yaml --dry-run    checks wiring, limits and memory; opens no address
#   spinrb run --station lab-qblox.yaml --dry-run      plays on twins, and spins derived from this file
#   spinrb check --station lab-qblox.yaml              asks each instrument who it is, and turns no output on
#   spinrb run --station lab-qblox.yaml                measures
#
# The last two need Qblox's driver: pip install qblox-instruments. docs/qblox.md explains the wiring.
# If your lab has a Station file, keep only the device here, and give --station once for each file.
# Values are SI. Volts are volts at the gate, counted from the operating point that your DC sources hold.
# Enter an imperfection as you measured it: spinrb undoes it. A key marked "optional" may be left out.

instruments:
  cluster:
    type: qblox_instruments.Cluster
    init: {identifier: 192.0.2.1}

  microwaves:
    type: qcodes.instrument_drivers.rohde_schwarz.RohdeSchwarzSGS100A
    address: TCPIP0::192.0.2.2::inst0::INSTR

  device:
    type: spinrb.drivers.DotDevice
    init:
      format: 1
      # model: my-model.yaml    # optional: simulated spins of your own for dry runs

      # A channel or an input is ten times its module's slot, plus its number on the front panel.
      cluster:
        instrument: cluster     # its name above, or in your own Station file
        modules: {2: QCM, 4: QRM}       # by slot; also QCM-RF. Those that you leave out are left alone
        # probes: {parity: 0.05}        # for a read with an intermediate_frequency: the volts of its tone

      digitizer:                # optional
        input: 41
        input_range: 0.1        # sets the gain of the QRM's inputs

      sources:                  # one for both qubits, or one for each
        microwaves:
          instrument: microwaves
          frequency: 11.93e9    # the carrier; not midway between the qubits
          power: 5              # dBm
          power_limit: 10       # the most that your sample may get
          i_channel: 21
          q_channel: 22
          marker_channel: 21    # any channel of the QCM whose marker leads to the pulse modulator
          marker: 1
          limit: 0.5            # optional, as is the rest: the largest sqrt(I^2 + Q^2)
          delay: 15e-9          # from the QCM to the sample
          marker_setup: 50e-9   # the marker rises this long before the first pulse
          marker_hold: 20e-9    # and falls this long after the last
          iq_gain: 1.02         # the gain of Q over that of I
          iq_phase: 0.01        # radians by which Q is more than a quarter turn from I
          i_offset: 0.002       # the volts on I and Q at which the carrier's leak vanishes
          q_offset: -0.001
        # microwaves:           # or an output of a QCM-RF, here the first of one in slot 6
        #   instrument: cluster
        #   frequency: 11.93e9
        #   power: -10          # dB below its full power, in steps of 2
        #   power_limit: -6
        #   i_channel: 61
        #   q_channel: 62

      gates:
        barrier:
          channel: 23
          limit: 0.25           # no sample goes beyond this, after every correction
          attenuation: 12       # dB; optional, as is the rest. Too high a value overdrives the gate
          delay: 10e-9
          bias_tee: 0.05        # the time constant of the line's high-pass filter
          virtual: {detuning: -0.02}    # volts on other gates for each volt on this one
        detuning:
          channel: 24
          limit: 0.05
          attenuation: 20
          delay: 10e-9
          bias_tee: 0.05

      drive: in-turn            # or together
      qubits:
        q1:
          source: microwaves
          frequency: 11.993e9
          amplitude: 0.2        # of a pi/2 pulse, in volts at the source's I and Q inputs
          duration: 100e-9
          taper: 0.5            # optional: the fraction of the pulse in its edges, from 0 (square) to 1
          cz_phase: 1.51        # radians of Z rotation that it picks up in one exchange pulse
          crosstalk_phase: 0.0  # optional: the same, in one pi/2 pulse on the other qubit
        q2:
          source: microwaves
          frequency: 11.890e9
          amplitude: 0.2
          duration: 100e-9
          taper: 0.5
          cz_phase: 1.63
          crosstalk_phase: 0.0

      exchange:                 # the CZ
        gate: barrier           # or detuning
        amplitude: 0.2
        duration: 100e-9
        taper: 1.0
        alpha: 12               # optional: of J ~ exp(2 alpha v). With it J follows the window, else v does

      preparation:
        point: {detuning: 0.03} # on virtual gates
        duration: 50e-6
        ramp: 200e-9
        state: "01"             # what that leaves, first qubit first
        post_select: false      # true reads the spins before the gates, and drops shots in another state

      readout:
        duration: 20e-6         # of one record
        ramp: 200e-9
        settle: 1e-6            # between the ramp and the record
        compensation: 100e-6    # with bias tees: the time in which each shot's area is cancelled

      reads:                    # parity, or q1 and q2 in the order in which they are read
        parity:
          point: {detuning: 0.018}
          one_reads: high       # the side of the threshold on which odd parity, or a spin in 1, falls
          # threshold: 0.025    # optional: without it, one is fitted to each run's histogram
