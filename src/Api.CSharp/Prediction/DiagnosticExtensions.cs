using static MixedModels.Interop;

namespace MixedModels;

/// <summary>How well each row and each subject agrees with a fit.</summary>
public static class DiagnosticExtensions
{
    /// <summary>Fitted values and residuals, lined up with the rows of the table that was fitted.</summary>
    /// <param name="fit">The fit.</param>
    public static Residuals Residuals(this Fit fit) => new(Required(fit).Fitted);

    /// <summary>The Mahalanobis distance of each level of the outermost grouping factor, with no refitting.</summary>
    /// <param name="fit">The fit.</param>
    /// <exception cref="ModelException">The grouping factors are crossed, so none is outermost.</exception>
    public static ResultList<SubjectDistance> Distances(this Fit fit) => Core.Influence.distances(Required(fit).Fitted);

    /// <summary>
    /// Mahalanobis's and Cook's distances for each level of the outermost grouping factor. It fits the model again
    /// without each.
    /// </summary>
    /// <param name="fit">The fit.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ModelException">The grouping factors are crossed, so none is outermost.</exception>
    public static ResultList<SubjectInfluence> Influence(this Fit fit, CancellationToken cancellationToken = default) =>
        fit.Influence(null, cancellationToken);

    /// <inheritdoc cref="Influence(Fit, CancellationToken)"/>
    /// <param name="fit">The fit.</param>
    /// <param name="progress">Told how many fits are done.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public static ResultList<SubjectInfluence> Influence(
        this Fit fit, IProgress<int>? progress, CancellationToken cancellationToken = default) =>
        Core.Influence.table(done => progress?.Report(done), cancellationToken, Required(fit).Fitted);
}
