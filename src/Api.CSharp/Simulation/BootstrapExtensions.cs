using Microsoft.FSharp.Core;
using MixedModels.Core;
using static MixedModels.Interop;

namespace MixedModels;

/// <summary>
/// The parametric bootstrap: fits to data drawn from a fit, with new random effects, over the rows that it used.
/// </summary>
public static class BootstrapExtensions
{
    /// <summary>
    /// Percentile intervals for the coefficients and the covariance parameters, at the fit's confidence level.
    /// </summary>
    /// <param name="fit">The fit.</param>
    /// <param name="replicates">The replicates.</param>
    /// <param name="cancellationToken">Stops the bootstrap.</param>
    /// <exception cref="MixedModelsException">The fit did not converge, or every replicate failed.</exception>
    public static BootstrapIntervals Bootstrap(
        this Fit fit, ReplicateOptions replicates, CancellationToken cancellationToken = default) =>
        Core.Bootstrap.parameters(
            Required(replicates).ToPlan(Required(fit).Fitted.Settings, cancellationToken), fit.Analysis);

    /// <summary>Percentile intervals for any numbers that a fit gives, such as an intraclass correlation.</summary>
    /// <param name="fit">The fit.</param>
    /// <param name="names">A name for each number.</param>
    /// <param name="statistics">Gives the numbers of one fit. Several threads call it at once.</param>
    /// <param name="replicates">The replicates.</param>
    /// <param name="cancellationToken">Stops the bootstrap.</param>
    /// <exception cref="MixedModelsException">The fit did not converge, or every replicate failed.</exception>
    public static BootstrapIntervals Bootstrap(
        this Fit fit,
        IEnumerable<string> names,
        Func<Fit, IEnumerable<double>> statistics,
        ReplicateOptions replicates,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(statistics);
        return Core.Bootstrap.intervals(
            Required(replicates).ToPlan(Required(fit).Fitted.Settings, cancellationToken),
            [.. List(names)],
            FuncConvert.FromFunc((Analysis analysis) => statistics(new(analysis)).ToArray()),
            fit.Analysis);
    }

    /// <summary>Refers each likelihood ratio of a comparison to draws from its smaller model.</summary>
    /// <param name="comparison">The comparison.</param>
    /// <param name="replicates">The replicates of each test.</param>
    /// <param name="cancellationToken">Stops the bootstrap.</param>
    /// <exception cref="MixedModelsException">A fit did not converge, or every replicate failed.</exception>
    public static BootstrapTests Bootstrap(
        this Comparison comparison, ReplicateOptions replicates, CancellationToken cancellationToken = default) =>
        Core.Bootstrap.likelihoodRatios(
            Required(replicates).ToPlan(Required(comparison).Models[0].Fitted.Settings, cancellationToken), comparison);
}
