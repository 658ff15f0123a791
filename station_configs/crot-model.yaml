# The rack and the sample behind the crot station. Values are SI; docs/dry-run.md explains each key.
#
# The spins are those of the default station, with a quieter exchange, since a CROT keeps it on for longer.

format: 1

instruments:
  awg: {twin: AWG5014C, address: "TCPIP0::192.0.2.1::inst0::INSTR"}
  microwaves: {twin: SGS100A, address: "TCPIP0::192.0.2.2::inst0::INSTR"}
  dmm: {twin: 34465A, address: "TCPIP0::192.0.2.3::inst0::INSTR"}

sample:
  seed: 0
  trigger: {channel: 1, marker: 2}

  sources:
    microwaves:
      power: 10                 # dBm, at which the Rabi frequencies below hold
      i_channel: 1
      q_channel: 2
      marker_channel: 1
      marker: 1
      marker_setup: 20e-9
      marker_hold: 10e-9

  gates:
    barrier: {channel: 3, attenuation: 12}
    detuning: {channel: 4, attenuation: 20, feels: {barrier: 0.023}}

  spins:
    q1:
      source: microwaves
      frequency: 11.993e9
      rabi: 16e6                # for each volt of I or Q
      stark: {barrier: -2e6, detuning: 100e6}   # for each volt on a gate
      slow_noise: 11e3
      t2: 150e-6
      t1: 20e-3
    q2:
      source: microwaves
      frequency: 11.890e9
      rabi: 14e6
      stark: {barrier: 3e6, detuning: -80e6}
      slow_noise: 24e3
      t2: 100e-6
      t1: 20e-3

  exchange:                     # J = residual * exp(2 * alpha * volts)
    gate: barrier
    residual: 58.8e3
    alpha: 12.1
    slow_noise: 0.003
    quality: 300

  preparation:
    point: {detuning: 0.03}
    radius: 0.003
    dwell: 30e-6
    ramp: 30e-9
    state: "01"
    error: 0.01

  reads:
    parity:
      point: {detuning: 0.018}
      radius: 0.003
      dwell: 100e-9
      ramp: 30e-9
      level: 0.020
      signal: 0.010
      lifetime: 1e-3

  sensor_noise: 0.010           # in 1 us, and so 2.2 mV in the 20 us of a read
