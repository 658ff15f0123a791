# A template for a real array, here of four dots with a sensor at each end. Replace every value by your own:
# these suit no real sample. The template "lab" explains the keys that a device with two qubits has too.
#
#   spinrb check --station lab-array.yaml --dry-run    checks wiring, limits and memory, and opens no address
#   spinrb run --station lab-array.yaml --dry-run      plays on simulated twins, and spins derived from this file
#
# An experiment names its qubits, as in "qubits: [q2, q3]", and without names it takes the first pair. Only
# the lines that it needs are driven. Values are SI, and volts are volts at the gate, counted from the
# operating point. A key that is commented out, or marked "optional", may be left out.

instruments:
  awg:
    type: qcodes.instrument_drivers.tektronix.TektronixAWG5208
    address: TCPIP0::192.0.2.1::inst0::INSTR

  microwaves:
    type: qcodes.instrument_drivers.rohde_schwarz.RohdeSchwarzSGS100A
    address: TCPIP0::192.0.2.2::inst0::INSTR

  alazar:
    type: qcodes.instrument_drivers.AlazarTech.AlazarTechATS9360

  device:
    type: spinrb.drivers.DotDevice
    init:
      format: 1
      awg: {instrument: awg, sample_rate: 1e9}
      digitizer: {instrument: alazar, trigger_channel: 1, trigger_marker: 2, sample_rate: 50e6}

      sources:
        microwaves:
          instrument: microwaves
          frequency: 11.93e9    # the carrier; not midway between any two qubits
          power: 5              # dBm
          power_limit: 10       # the most that your sample may get
          i_channel: 1
          q_channel: 2
          marker_channel: 1     # leave out both of these if the source has no pulse modulator
          marker: 1
          marker_setup: 50e-9
          marker_hold: 20e-9

      gates:                    # b is a barrier, and e the detuning of an outer pair
        b12:
          channel: 3
          limit: 0.25           # no sample goes beyond this, after every correction
          attenuation: 6        # dB; optional, as is the rest. Too high a value overdrives the gate
          virtual: {e12: -0.02} # volts on other gates for each volt on this one
          # tails: [{amplitude: 0.03, time: 300e-9}]    # its step response: 1 + amplitude * exp(-t / time)
        b23: {channel: 4, limit: 0.25, attenuation: 6, virtual: {e12: -0.03, e34: 0.03}}
        b34: {channel: 5, limit: 0.25, attenuation: 6, virtual: {e34: -0.02}}
        e12: {channel: 6, limit: 0.05, attenuation: 20}
        e34: {channel: 7, limit: 0.05, attenuation: 20}

      drive: in-turn            # or together
      # gap: 5e-9               # a wait after every pulse
      qubits:                   # as many as you have, from one up
        q1:
          source: microwaves
          frequency: 11.745e9
          amplitude: 0.2        # of a pi/2 pulse, in volts at the source's I and Q inputs
          duration: 100e-9
          crosstalk_phases: {q2: 0.0}   # optional: its Z rotation in one pi/2 pulse on each other qubit
          # envelope: [0.3, 1, 1, 0.3]  # the heights of equal slices, in place of a Tukey window
        q2: {source: microwaves, frequency: 11.857e9, amplitude: 0.2, duration: 100e-9}
        q3: {source: microwaves, frequency: 11.968e9, amplitude: 0.2, duration: 100e-9}
        q4: {source: microwaves, frequency: 12.09e9, amplitude: 0.2, duration: 100e-9}

      pairs:                    # one entry for each two qubits that an exchange pulse couples
        left:
          qubits: [q1, q2]
          recipe: cz            # optional; or decoupled-cz or crot, as in the stations "decoupled" and "crot"
          gate: b12
          amplitude: 0.2
          duration: 100e-9
          alpha: 15             # optional: of J ~ exp(2 alpha v). With it J follows the window, else v does
          cz_phase: {q1: 1.51, q2: 1.63}    # each one's Z rotation in one pulse, with the other spin in 0
        inner:
          qubits: [q2, q3]
          gate: b23
          amplitude: 0.2
          duration: 120e-9
          cz_phase: {q2: 1.4, q3: 1.7}
        right:
          qubits: [q3, q4]
          gate: b34
          amplitude: 0.2
          duration: 80e-9
          cz_phase: {q3: 1.2, q4: 1.9}

      preparation:              # of all qubits, whichever of them an experiment uses
        point: {e12: 0.03, e34: 0.03}
        duration: 50e-6
        ramp: 200e-9
        state: "1001"           # what that leaves, first qubit first
        # back: [{point: {e12: 0.01, e34: 0.01}, ramp: 2e-6, wait: 1e-6}]   # stops on the way out; "via" leads in

      # Off-resonant microwaves that warm the sample up before the gates:
      # burst: {source: microwaves, frequency: 12.25e9, amplitude: 0.2, duration: 4e-6}

      readout:                  # for every read that does not give its own
        duration: 5.12e-6
        ramp: 200e-9
        settle: 1e-6

      reads:                    # the inner pair needs none: q1 and q4 stay as they were prepared
        left:
          qubits: [q1, q2]      # it gives the parity of these
          point: {e12: 0.018}
          input: 1
          intermediate_frequency: 6.25e6    # or q_input, for a signal that is demodulated; or neither
          one_reads: high       # whether the cloud of odd parity is the further from zero
          # reference: {e12: -0.01}         # a record here, just before, is subtracted against drift
          # angle: 0.8          # the axis in the IQ plane. Without it, one is fitted
        right:
          qubits: [q3, q4]
          point: {e34: 0.02}
          input: 2
          intermediate_frequency: 12.5e6
          duration: 7.68e-6
