using MixedModels.Core;

namespace MixedModels;

/// <summary>
/// Chooses how a fit's standard errors, tests and limits are found. Each method gives a new <see cref="Fit"/> with
/// the same estimates, without fitting again, and all that is read from that fit follows the choice.
/// </summary>
public static class InferenceExtensions
{
    /// <summary>The fit with another method for degrees of freedom. The default is Satterthwaite's.</summary>
    /// <exception cref="ModelException">The method is not valid for the fit or for its covariance.</exception>
    public static Fit WithDf(this Fit fit, DfMethod method) => new(AnalysisModule.withDf(method, AnalysisOf(fit)));

    /// <summary>The fit with another covariance of the coefficients. The default is the model's.</summary>
    /// <exception cref="ModelException">The covariance is not valid for the fit or for its df.</exception>
    public static Fit WithVcov(this Fit fit, Vcov vcov) => new(AnalysisModule.withVcov(vcov, AnalysisOf(fit)));

    /// <summary>
    /// The fit with another information matrix for the covariance parameters, which gives their standard errors and
    /// enters Satterthwaite's and Kenward and Roger's methods. The default is the observed one.
    /// </summary>
    public static Fit WithInformation(this Fit fit, Information information) =>
        new(AnalysisModule.withInformation(information, AnalysisOf(fit)));

    /// <summary>The fit with another confidence level. The default is 0.95.</summary>
    /// <exception cref="ModelException">The level is not between 0 and 1.</exception>
    public static Fit WithLevel(this Fit fit, double level) => new(AnalysisModule.withLevel(level, AnalysisOf(fit)));

    internal static Analysis AnalysisOf(Fit fit) => Interop.Required(fit).Analysis;
}
