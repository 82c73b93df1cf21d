# @package _global_
reps: 1000
paper: {reps: 1000}   # assumed: the paper does not state its number of simulations

grid:
  model:
    M1: {omitted: 0}
    M2: {omitted: 2}
estimators: [gos]

readings:
  tables:
    estimator:
      gos: {variance: ss0, penalty_size: kept}
    notes:
      - >-
        Inferred from the paper's results: sigma^2 is the mean square of the standardised residuals, and the
        penalty counts only the assets that survive trimming. reading=text removes one latent factor from
        sigma^2 and counts all assets.
  text:
    estimator:
      gos: {variance: ss1, penalty_size: all}
