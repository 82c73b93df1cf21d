# Experiment B: moderate serial and weak cross-sectional correlation.
defaults: [kapetanios, _self_]

rho: 0.5
cross_low: -0.1
cross_high: 0.1
