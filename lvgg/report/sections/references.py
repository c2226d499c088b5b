"""The works that a paragraph of methods may cite."""

from enum import Enum


class Work(Enum):
    """Each has its citation in the text, and its entry in the list of references."""

    BENJAMINI = (
        "Benjamini and Hochberg 1995",
        "Benjamini Y, Hochberg Y (1995). Controlling the false discovery rate: a practical and "
        "powerful approach to multiple testing. Journal of the Royal Statistical Society B "
        "57:289-300.",
    )
    CHANDRASEKARAN = (
        "Chandrasekaran et al. 2012",
        "Chandrasekaran V, Parrilo PA, Willsky AS (2012). Latent variable graphical model "
        "selection via convex optimization. Annals of Statistics 40:1935-1967.",
    )
    COCHRAN = (
        "Cochran 1954",
        "Cochran WG (1954). The combination of estimates from different experiments. Biometrics "
        "10:101-129.",
    )
    DANAHER = (
        "Danaher et al. 2014",
        "Danaher P, Wang P, Witten DM (2014). The joint graphical lasso for inverse covariance "
        "estimation across multiple classes. Journal of the Royal Statistical Society B "
        "76:373-397.",
    )
    EFRON = (
        "Efron 2004",
        "Efron B (2004). Large-scale simultaneous hypothesis testing: the choice of a null "
        "hypothesis. Journal of the American Statistical Association 99:96-104.",
    )
    FAITH = (
        "Faith et al. 2007",
        "Faith JJ, Hayete B, Thaden JT, et al. (2007). Large-scale mapping and validation of "
        "Escherichia coli transcriptional regulation from a compendium of expression profiles. "
        "PLoS Biology 5:e8.",
    )
    FOYGEL = (
        "Foygel and Drton 2010",
        "Foygel R, Drton M (2010). Extended Bayesian information criteria for Gaussian graphical "
        "models. Advances in Neural Information Processing Systems 23.",
    )
    FRIEDMAN = (
        "Friedman et al. 2008",
        "Friedman J, Hastie T, Tibshirani R (2008). Sparse inverse covariance estimation with the "
        "graphical lasso. Biostatistics 9:432-441.",
    )
    GENOVESE = (
        "Genovese et al. 2006",
        "Genovese CR, Roeder K, Wasserman L (2006). False discovery control with p-value "
        "weighting. Biometrika 93:509-524.",
    )
    HALLAC = (
        "Hallac et al. 2017",
        "Hallac D, Park Y, Boyd S, Leskovec J (2017). Network inference via the time-varying "
        "graphical lasso. Proceedings of the 23rd ACM SIGKDD Conference, 205-213.",
    )
    LIU_FDR = (
        "Liu 2013",
        "Liu W (2013). Gaussian graphical model estimation with false discovery rate control. "
        "Annals of Statistics 41:2948-2978.",
    )
    LIU_STARS = (
        "Liu et al. 2010",
        "Liu H, Roeder K, Wasserman L (2010). Stability approach to regularization selection "
        "(StARS) for high dimensional graphical models. Advances in Neural Information Processing "
        "Systems 23.",
    )
    MEINSHAUSEN = (
        "Meinshausen and Bühlmann 2010",
        "Meinshausen N, Bühlmann P (2010). Stability selection. Journal of the Royal Statistical "
        "Society B 72:417-473.",
    )
    SCHAIPP = (
        "Schaipp et al. 2021",
        "Schaipp F, Vlasovets O, Müller CL (2021). GGLasso: a Python package for general graphical "
        "lasso computation. Journal of Open Source Software 6:3865.",
    )
    TOMASI = (
        "Tomasi et al. 2018",
        "Tomasi F, Tozzo V, Salzo S, Verri A (2018). Latent variable time-varying network "
        "inference. Proceedings of the 24th ACM SIGKDD Conference, 2338-2346.",
    )
    WANG = (
        "Wang et al. 2010",
        "Wang C, Sun D, Toh KC (2010). Solving log-determinant optimization problems by a "
        "Newton-CG primal proximal point algorithm. SIAM Journal on Optimization 20:2994-3013.",
    )
    YE = (
        "Ye et al. 2011",
        "Ye GB, Wang Y, Chen Y, Xie X (2011). Efficient latent variable graphical model selection "
        "via split Bregman method. arXiv:1110.3076.",
    )

    def __init__(self, citation: str, reference: str) -> None:
        self.citation, self.reference = citation, reference


class Bibliography:
    """Remembers the works that a text cites, as it is written."""

    def __init__(self) -> None:
        self._cited: set[Work] = set()

    def cite(self, *works: Work, prefix: str = "") -> str:
        self._cited.update(works)
        return f"({prefix}{'; '.join(work.citation for work in works)})"

    def references(self) -> list[str]:
        return sorted(work.reference for work in self._cited)
