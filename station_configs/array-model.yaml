# The rack and the sample behind the array station. Values are SI; docs/dry-run.md explains each key.
#
# Four spins in a row, with a sensor at each end, are read as in Philips et al. (2022). The values are
# plausible, and are those of no published device.

format: 1

instruments:
  awg: {twin: AWG5208, address: "TCPIP0::192.0.2.21::inst0::INSTR"}
  microwaves: {twin: SGS100A, address: "TCPIP0::192.0.2.22::inst0::INSTR"}
  alazar: {twin: ATS9360, address: "TCPIP0::192.0.2.23::inst0::INSTR"}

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

  gates:                        # b is a barrier, and e the detuning of an outer pair
    b12: {channel: 3, attenuation: 6}
    b23: {channel: 4, attenuation: 6}
    b34: {channel: 5, attenuation: 6}
    e12: {channel: 6, attenuation: 20, feels: {b12: 0.02, b23: 0.03}}
    e34: {channel: 7, attenuation: 20, feels: {b23: -0.025, b34: 0.015}}

  spins:
    q1:
      source: microwaves
      frequency: 11.745e9
      rabi: 16e6                # for each volt of I or Q
      stark: {b12: -2e6, e12: 100e6}    # for each volt on a gate
      slow_noise: 15e3
      t2: 200e-6
      t1: 20e-3
    q2:
      source: microwaves
      frequency: 11.857e9
      rabi: 14e6
      stark: {b12: 3e6, b23: -12e6, e12: -80e6}
      slow_noise: 25e3
      t2: 120e-6
      t1: 20e-3
    q3:
      source: microwaves
      frequency: 11.968e9
      rabi: 15e6
      stark: {b23: 9e6, b34: 15e6, e34: 90e6}
      slow_noise: 20e3
      t2: 80e-6
      t1: 20e-3
    q4:
      source: microwaves
      frequency: 12.09e9
      rabi: 18e6
      stark: {b34: -6e6, e34: -70e6}
      slow_noise: 30e3
      t2: 50e-6
      t1: 20e-3

  pairs:                        # J = residual * exp(2 * alpha * volts)
    left: {spins: [q1, q2], gate: b12, residual: 20e3, alpha: 14, slow_noise: 0.01, quality: 80}
    inner: {spins: [q2, q3], gate: b23, residual: 15e3, alpha: 16, slow_noise: 0.01, quality: 40}
    right: {spins: [q3, q4], gate: b34, residual: 30e3, alpha: 12, slow_noise: 0.02, quality: 25}

  preparation:
    point: {e12: 0.03, e34: 0.03}
    radius: 0.003
    dwell: 30e-6
    ramp: 30e-9
    state: "1001"
    error: 0.01

  reads:
    left:
      spins: [q1, q2]
      sensor: left
      point: {e12: 0.018}
      radius: 0.003
      dwell: 100e-9
      ramp: 30e-9
      level: 0.020
      signal: 0.020
      lifetime: 500e-6
    right:
      spins: [q3, q4]
      sensor: right
      point: {e34: 0.02}
      radius: 0.003
      dwell: 100e-9
      ramp: 30e-9
      level: 0.015
      signal: 0.016
      lifetime: 500e-6

  sensors:                      # by reflectometry, each at its own frequency and phase
    left: {input: 1, intermediate_frequency: 6.25e6, phase: 0.8, i_offset: 0.02, q_offset: 0.005}
    right: {input: 2, intermediate_frequency: 12.5e6, phase: -2.1, i_offset: -0.01, q_offset: -0.015}

  sensor_noise: 0.006           # in 1 us
