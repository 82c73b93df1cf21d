# @package _global_
title: Coverage of 95% intervals in Giglio and Xiu's design
cpu_seconds: 90
dgp: {_base_: giglio_xiu}
grid:
  n: [50, 100, 200]
  t: [50, 200, 600]
estimators: [two_pass, three_pass, band]
estimator:
  band: {_target_: mcsim.estimators.three_pass_band.DenoisedFactors, p: 5}
estimator_grid:
  two_pass: {stderr: [fama_macbeth, shanken]}
  three_pass: {p: [4, 5, 6]}
draws: 100
reps: 20
notes:
  - The paper prints neither coverage nor its calibration; these tables rest on a stand-in for the latter.
tables:
  - {title: Coverage of the premia (%), measures: [coverage], rows: [n, t, term], scale: 100, digits: 1}
  - title: Coverage of the de-noised factors, averaged over dates (%; p = 5)
    measures: [mean_band_coverage]
    rows: [n, t]
    columns: [term]
    scale: 100
    digits: 1
