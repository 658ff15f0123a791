# Six dots, 240 MHz apart near 16 GHz, on the wideband inputs of one source. The values suit no real sample.
#
#   spinrb check --station examples/six-dots.yaml --dry-run
#
# The sensors see q1, q2, q5 and q6. So every pair can be benchmarked but that of q3 and q4.

instruments:
  awg:
    type: qcodes.instrument_drivers.tektronix.TektronixAWG5208
    address: TCPIP0::192.0.2.1::inst0::INSTR
  microwaves:
    type: qcodes_contrib_drivers.drivers.Keysight.Keysight_E8267D.Keysight_E8267D
    address: TCPIP0::192.0.2.2::inst0::INSTR
  alazar:
    type: qcodes.instrument_drivers.AlazarTech.AlazarTechATS9360

  device:
    type: spinrb.drivers.DotDevice
    init:
      format: 1
      awg: {instrument: awg, sample_rate: 2e9}
      digitizer: {instrument: alazar, trigger_channel: 1, trigger_marker: 2, sample_rate: 50e6}

      sources:
        microwaves:
          instrument: microwaves
          iq_inputs: wideband
          frequency: 16.05e9
          power: 5
          power_limit: 10
          i_channel: 1
          q_channel: 2
          marker_channel: 1
          marker: 1

      gates:                    # The AWG has eight channels, so one line tilts both ends.
        b12: {channel: 3, limit: 0.25, attenuation: 6}
        b23: {channel: 4, limit: 0.25, attenuation: 6}
        b34: {channel: 5, limit: 0.25, attenuation: 6}
        b45: {channel: 6, limit: 0.25, attenuation: 6}
        b56: {channel: 7, limit: 0.25, attenuation: 6}
        tilt: {channel: 8, limit: 0.05, attenuation: 20}

      qubits:
        q1: {source: microwaves, frequency: 15.40e9, amplitude: 0.20, duration: 80e-9}
        q2: {source: microwaves, frequency: 15.64e9, amplitude: 0.22, duration: 80e-9}
        q3: {source: microwaves, frequency: 15.88e9, amplitude: 0.18, duration: 80e-9}
        q4: {source: microwaves, frequency: 16.12e9, amplitude: 0.21, duration: 80e-9}
        q5: {source: microwaves, frequency: 16.36e9, amplitude: 0.19, duration: 80e-9}
        q6: {source: microwaves, frequency: 16.60e9, amplitude: 0.23, duration: 80e-9}

      pairs:
        p12: {qubits: [q1, q2], gate: b12, amplitude: 0.20, duration: 80e-9, cz_phase: {q1: 1.5, q2: 1.7}}
        p23: {qubits: [q2, q3], gate: b23, amplitude: 0.18, duration: 90e-9, cz_phase: {q2: 0.9, q3: 2.2}}
        p34: {qubits: [q3, q4], gate: b34, amplitude: 0.22, duration: 70e-9, cz_phase: {q3: 1.1, q4: 1.4}}
        p45: {qubits: [q4, q5], gate: b45, amplitude: 0.19, duration: 90e-9, cz_phase: {q4: 2.4, q5: 0.3}}
        p56: {qubits: [q5, q6], gate: b56, amplitude: 0.21, duration: 80e-9, cz_phase: {q5: -0.6, q6: 2.9}}

      preparation: {point: {tilt: 0.035}, duration: 50e-6, ramp: 200e-9, state: "100001"}
      readout: {duration: 5.12e-6, ramp: 200e-9, settle: 1e-6}
      reads:
        left: {qubits: [q1, q2], point: {tilt: 0.018}, input: 1, intermediate_frequency: 6.25e6}
        right: {qubits: [q5, q6], point: {tilt: -0.018}, input: 2, intermediate_frequency: 12.5e6}
