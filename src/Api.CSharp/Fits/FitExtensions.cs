using MixedModels.Core;
using static MixedModels.Interop;

namespace MixedModels;

/// <summary>More from a fit's likelihood and design.</summary>
public static class FitExtensions
{
    /// <summary>The deviance, score and information at any covariance parameters, with β profiled out.</summary>
    /// <param name="fit">The fit whose data, model and method to use.</param>
    /// <param name="parameters">
    /// A value for each of <see cref="Fit.CovarianceParameters"/> that is not held, in that order.
    /// </param>
    /// <exception cref="ModelException">The values do not give a valid covariance.</exception>
    public static LikelihoodPoint LikelihoodAt(this Fit fit, params IEnumerable<double> parameters) =>
        Fits.likelihoodAt(Required(parameters), Required(fit));

    /// <summary>The covariance that the model implies for one subject's rows, ZGZ′ + R.</summary>
    /// <param name="fit">The fit.</param>
    /// <param name="subject">One of the subjects that <see cref="Fit.Subjects"/> counts.</param>
    /// <exception cref="MixedModelsException">There is no such subject.</exception>
    public static FittedCovariance CovarianceOf(this Fit fit, string subject) =>
        Fits.covarianceOf(Required(subject), Required(fit));

    /// <summary>
    /// Fits the same model to new values of the response's column. Where the same rows are missing, all the work that
    /// does not depend on the response is reused.
    /// </summary>
    /// <param name="fit">The fit whose table, model and settings to use.</param>
    /// <param name="response">
    /// A value for each row of the table, before any transformation in the formula. NaN is missing.
    /// </param>
    /// <param name="cancellationToken">Stops the fit.</param>
    /// <exception cref="MixedModelsException">The values cannot be used.</exception>
    public static Fit Refit(this Fit fit, IEnumerable<double> response, CancellationToken cancellationToken = default) =>
        Fits.refit(cancellationToken, Required(response), Required(fit));
}
