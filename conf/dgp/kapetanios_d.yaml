# Experiment D: as C, with positive cross-sectional correlation.
defaults: [kapetanios, _self_]

rho: 0.95
cross_low: 0
cross_high: 0.199
