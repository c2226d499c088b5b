# The smallest study that goes from the shipped table through cross-validation to a report.
table1: null
table2: null
figure1: null
recovery: null
cv:
  p: 20
  splits: 1
  folds: 2
  lambda1: [0.004, 0.02]
  lambda2: [0.05]
  sgg_lambda1: [0.004]
# Enough genes for significant edges, so that every table has rows to compare.
infer:
  p: 100
