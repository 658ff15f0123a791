# Bound a CZ narrowly enough to prove 99 %: 2-for-1 benchmarking, with stages that repeat the gate.
protocol: two-for-one
gate: CZ
repeats: [2, 12]
lengths:
  reference: [1, 16, 64, 160]
  interleaved: [2, 8, 24, 64, 128]
  interleaved-2: [1, 6, 20, 50, 100]
  interleaved-12: [1, 2, 4, 8, 16]
sequences: 40
shots: 20
