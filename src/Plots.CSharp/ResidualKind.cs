namespace MixedModels;

/// <summary>Which of a fit's <see cref="Residuals"/> to plot.</summary>
public enum ResidualKind
{
    /// <summary>Conditional residuals, freed of the residual covariance's variances and correlations.</summary>
    Normalised,

    /// <summary>The response less the fitted mean and the predicted random effects.</summary>
    Conditional,

    /// <summary>The response less the fitted mean.</summary>
    Marginal,
}
