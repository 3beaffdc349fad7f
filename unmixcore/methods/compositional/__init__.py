"""The normal compositional model, which stands behind `auto`, `drift`, the count, the intervals and MCMC.

A source j is a mean curve m_j with a covariance V_j. Sample i takes its own curve from each source:

    x_i = sum_j a_ij s_ij + noise,    s_ij ~ Normal(m_j, V_j),    a_ij >= 0,    sum_j a_ij = 1      (1)

so that, given its abundances,

    x_i ~ Normal(sum_j a_ij m_j, C_i),    C_i = sum_j a_ij^2 V_j + F                               (2)

(Stein 2003; Eismann and Stein 2007; Eches and others 2010). Equation 2 fixes the plane through the m_j, and
each sample's place on it, but hardly the corners: for any k x k matrix T whose rows sum to 1, the curves T M
with the abundances A T^-1 make the same mixtures. So T has a posterior of its own,

    log p(T | data) = w . f(A T^-1, T M) + g(T M) + constant                                       (3)

where f describes the abundances and the curves, and the coefficients w were fitted to cores of known truth.
g draws a curve to a lognormal or a similar peak, if the plane holds one.

`space` reduces the curves to scores. `spread` has V and F, and `plane` fits equation 2. The three `_prior`
modules have f and g, and `corners` samples equation 3. `estimate` joins the two steps, `draws` gives the
uncertainty, and `count` the probability of each k. `coefficients` holds all that was fitted in advance.
"""
