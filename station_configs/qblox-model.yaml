# The rack and the sample behind the qblox station. The spins, which are the default station's, know this
# file and what their cables carry, and never the calibration.
# Values are SI; docs/dry-run.md explains each key.
#
# The frequencies, the exchange and the slow noise are those of Xue et al. (2022).
# The visibility is within the range of Philips et al. (2022). The fast noise is
# chosen to give a CZ near 99.5 %.

format: 1

instruments:
  cluster: {twin: Cluster, address: "TCPIP0::192.0.2.1::inst0::INSTR", modules: {2: QCM, 4: QRM}}
  microwaves: {twin: SGS100A, address: "TCPIP0::192.0.2.2::inst0::INSTR"}

sample:
  seed: 0

  sources:
    microwaves:
      power: 10                 # dBm, at which the Rabi frequencies below hold
      i_channel: 21
      q_channel: 22
      marker_channel: 21
      marker: 1
      marker_setup: 20e-9
      marker_hold: 10e-9

  gates:
    barrier: {channel: 23, attenuation: 12}
    detuning: {channel: 24, attenuation: 20, feels: {barrier: 0.023}}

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
    slow_noise: 0.01
    quality: 48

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
