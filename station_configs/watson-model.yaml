# The rack and the sample behind the watson station. Values are SI; docs/dry-run.md explains each key.
#
# The frequencies, the Rabi frequency, the range of J and T2* (1.0 and 0.6 us) are those of Watson et
# al. (2018). The rest is plausible, and the noise of the exchange gives a CZ near 90 %.

format: 1

instruments:
  awg: {twin: AWG5208, address: "TCPIP0::192.0.2.11::inst0::INSTR"}
  source1: {twin: E8267D, address: "TCPIP0::192.0.2.12::inst0::INSTR"}
  source2: {twin: E8267D, address: "TCPIP0::192.0.2.13::inst0::INSTR"}
  alazar: {twin: ATS9360, address: "TCPIP0::192.0.2.14::inst0::INSTR"}

sample:
  seed: 0
  trigger: {channel: 5, marker: 1}

  sources:
    source1:
      power: 12                 # dBm, at which the Rabi frequencies below hold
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
      power: 12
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

  # The potential of p1 is the detuning, and that of p2 the dots' common level.
  gates:
    p1: {channel: 5, attenuation: 23, delay: 4e-9, bias_tee: 0.1, feels: {p1: 0.5, p2: -0.5}}
    p2: {channel: 6, attenuation: 23, delay: 6e-9, bias_tee: 0.1, feels: {p1: 0.5, p2: 0.5}}

  spins:
    q1:
      source: source1
      frequency: 18.4e9
      rabi: 8e6                 # for each volt of I or Q
      stark: {p1: 150e6}        # for each volt on a gate
      crosstalk: 2e6            # for each square volt of the other source's I and Q
      slow_noise: 225e3         # sqrt(2) / (2 pi T2*)
      t2: 19e-6
      t1: 50e-3
    q2:
      source: source2
      frequency: 19.7e9
      rabi: 7e6
      stark: {p1: -250e6}
      crosstalk: -3e6
      slow_noise: 375e3
      t2: 7e-6
      t1: 4e-3

  exchange:                     # J = residual * exp(2 * alpha * volts)
    gate: p1
    residual: 0.27e6
    alpha: 200
    slow_noise: 0.1
    quality: 2.4

  preparation:
    point: {p1: -0.004, p2: 0.008}
    radius: 0.001
    dwell: 300e-6
    ramp: 100e-9
    state: "00"
    error: 0.01

  reads:
    q2:
      point: {p1: -0.005, p2: -0.008}
      radius: 0.001
      dwell: 1e-6
      ramp: 100e-9
      level: 0.05
      signal: 0.06
      tunnel_out: 120e-6
      tunnel_in: 80e-6
      lifetime: 10e-3
    q1:
      point: {p1: 0.003, p2: -0.008}
      radius: 0.001
      dwell: 1e-6
      ramp: 100e-9
      level: 0.04
      signal: 0.05
      tunnel_out: 120e-6
      tunnel_in: 80e-6
      lifetime: 10e-3

  sensor_noise: 0.015           # in 1 us
