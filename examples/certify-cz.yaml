# Bounds on a CZ that are narrow enough to prove 99 %: 2-for-1, with stages that repeat the gate.
# The numbers suit the default station's CZ of 99.5 %. For your own, `spinrb plan` proposes others.
protocol: two-for-one
gate: CZ
repeats: [2, 14]
lengths:
  reference: [1, 30, 90, 240]
  interleaved: [3, 20, 60, 180]
  interleaved-2: [1, 10, 35, 110]
  interleaved-14: [1, 3, 7, 18]
sequences: 40
shots: 40
