# Table 1 at the paper's size, and its two solvers at sizes that take minutes: see docs/claims.md.
# What it leaves out comes from config.yaml.

synthetic:
  n: 2000

table1:
  p: [3000]
  penalties: [[0.0025, 0.21], [0.0025, 0.22], [0.0027, 0.21], [0.0027, 0.22]]
  solvers: [auto]

table2:
  p: [1000]
  penalties: [[0.01, 0.1]]
  solvers: [logdet-ppa, split-bregman, auto]

figure1:
  time_limit: null
  synthetic:
    - { p: 500, penalties: [[0.005, 0.096]] }
    - { p: 1000, penalties: [[0.0028, 0.1]] }
  genes:
    - { p: [500, 1000], penalties: [[0.01, 0.1]] }

recovery: null
cv: null
infer: null
