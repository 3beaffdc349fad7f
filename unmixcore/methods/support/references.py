"""The sources of the methods, as a manuscript would list them."""

PATERSON = (
    "Paterson, G. A. and Heslop, D. (2015). New methods for unmixing sediment grain size data. "
    "Geochemistry, Geophysics, Geosystems 16(12), 4494-4506. doi:10.1002/2015GC006070"
)
SISAL = (
    "Bioucas-Dias, J. M. (2009). A variable splitting augmented Lagrangian approach to linear spectral "
    "unmixing. First IEEE GRSS Workshop on Hyperspectral Image and Signal Processing (WHISPERS), 1-4. "
    "doi:10.1109/WHISPERS.2009.5289072"
)
HEINZ = (
    "Heinz, D. C. and Chang, C.-I. (2001). Fully constrained least squares linear spectral mixture analysis "
    "method for material quantification in hyperspectral imagery. IEEE Transactions on Geoscience and "
    "Remote Sensing 39, 529-545. doi:10.1109/36.911111"
)
DIETZE = (
    "Dietze, E., Hartmann, K., Diekmann, B., IJmker, J., Lehmkuhl, F., Opitz, S., Stauch, G., Wünnemann, B. "
    "and Borchers, A. (2012). An end-member algorithm for deciphering modern detrital processes from lake "
    "sediments of Lake Donggi Cona, NE Tibetan Plateau, China. Sedimentary Geology 243-244, 169-180. "
    "doi:10.1016/j.sedgeo.2011.09.014"
)
SOGA = (
    "Hartmann, K., Krois, J. and Rudolph, A. (2023). Statistics and Geodata Analysis using R (SOGA-R). "
    "Department of Earth Sciences, Freie Universität Berlin."
)
NASCIMENTO = (
    "Nascimento, J. M. and Bioucas-Dias, J. M. (2005). Vertex component analysis: a fast algorithm to unmix "
    "hyperspectral data. IEEE Transactions on Geoscience and Remote Sensing 43, 898-910."
)
CICHOCKI = (
    "Cichocki, A. and Phan, A.-H. (2009). Fast local algorithms for large scale nonnegative matrix and "
    "tensor factorizations. IEICE Transactions on Fundamentals of Electronics, Communications and Computer "
    "Sciences E92-A(3), 708-721. doi:10.1587/transfun.E92.A.708"
)
WHITEN = (
    "Whiten, B., McDonald, B. and Drovandi, C. (2011). Taxonomic analysis of marine phytoplankton. "
    "ANZIAM Journal 52, M119-M146."
)
YU = (
    "Yu, S. (2015). A hierarchical Bayesian model for the unmixing analysis of compositional data "
    "subject to unit-sum constraints. University of New Orleans Theses and Dissertations, no. 2016. "
    "https://scholarworks.uno.edu/td/2016"
)
MACKEY = (
    "Mackey, M. D., Mackey, D. J., Higgins, H. W. and Wright, S. W. (1996). CHEMTAX - a program for "
    "estimating class abundances from chemical markers: application to HPLC measurements of phytoplankton. "
    "Marine Ecology Progress Series 144, 265-283. doi:10.3354/meps144265"
)
WRIGHT = (
    "Wright, S. W., Ishikawa, A., Marchant, H. J., Davidson, A. T., van den Enden, R. L. and Nash, G. V. "
    "(2009). Composition and significance of picophytoplankton in Antarctic waters. Polar Biology 32, "
    "797-808. doi:10.1007/s00300-009-0582-9"
)
EISMANN = (
    "Eismann, M. T. and Stein, D. (2007). Stochastic mixture modeling. In Chang, C.-I. (ed.), Hyperspectral "
    "Data Exploitation: Theory and Applications, 107-148. Wiley."
)
NEAL = (
    "Neal, R. M. (2011). MCMC using Hamiltonian dynamics. In Brooks, S., Gelman, A., Jones, G. L. and Meng, "
    "X.-L. (eds), Handbook of Markov Chain Monte Carlo, 113-162. Chapman and Hall/CRC."
)
