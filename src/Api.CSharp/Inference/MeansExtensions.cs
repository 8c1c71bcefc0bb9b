using MixedModels.Core;

namespace MixedModels;

/// <summary>
/// Least-squares means and comparisons among them. Means are compared within each group of the columns after the bar,
/// and each group is a family of its own for adjustment.
/// </summary>
public static class MeansExtensions
{
    /// <summary>Means with equal weights, and covariates at their means.</summary>
    /// <param name="fit">The fit.</param>
    /// <param name="columns">Such as <c>ARM</c>, <c>ARM | VISIT</c> or <c>ARM * SEX | VISIT</c>.</param>
    /// <exception cref="MixedModelsException">A column is not among those of the fixed terms.</exception>
    public static LeastSquaresMeans Means(this Fit fit, string columns) => fit.Means(columns, new());

    /// <summary>Means formed as the options say.</summary>
    /// <param name="fit">The fit.</param>
    /// <param name="columns">Such as <c>ARM</c>, <c>ARM | VISIT</c> or <c>ARM * SEX | VISIT</c>.</param>
    /// <param name="options">The weights, the values of covariates, and the scale.</param>
    /// <exception cref="MixedModelsException">A column, a value or an option does not suit the model.</exception>
    public static LeastSquaresMeans Means(this Fit fit, string columns, MeansOptions options) => LeastSquares.means(
        Interop.Required(options).Request(Interop.Required(columns)), InferenceExtensions.AnalysisOf(fit));

    /// <summary>Each later mean less each earlier one, with two-sided tests and no adjustment.</summary>
    /// <exception cref="ModelException">There is only one mean in a group.</exception>
    public static ResultList<Contrast> Pairs(this LeastSquaresMeans means) => means.Pairs(new());

    /// <summary>Each later mean less each earlier one.</summary>
    /// <exception cref="ModelException">There is only one mean in a group, or the options are not valid.</exception>
    public static ResultList<Contrast> Pairs(this LeastSquaresMeans means, TestOptions options) =>
        MeanContrasts.pairs(TestOptions.Settings(options), Interop.Required(means));

    /// <summary>Each other mean less the control's, with two-sided tests and no adjustment.</summary>
    /// <exception cref="MixedModelsException">There is no such level.</exception>
    public static ResultList<Contrast> Versus(this LeastSquaresMeans means, string control) =>
        means.Versus(control, new());

    /// <summary>Each other mean less the control's. Where several columns are compared, spaces join its levels.</summary>
    /// <exception cref="MixedModelsException">There is no such level, or the options are not valid.</exception>
    public static ResultList<Contrast> Versus(this LeastSquaresMeans means, string control, TestOptions options) =>
        MeanContrasts.versus(TestOptions.Settings(options), Interop.Required(control), Interop.Required(means));

    /// <summary>
    /// Contrasts written with the means' labels, as in <c>0.5 * High + 0.5 * Low - Placebo</c>, with two-sided tests
    /// and no adjustment.
    /// </summary>
    /// <exception cref="ModelException">A contrast cannot be read.</exception>
    public static ResultList<Contrast> Contrasts(this LeastSquaresMeans means, params IEnumerable<string> contrasts) =>
        means.Contrasts(contrasts, new());

    /// <summary>Contrasts written with the means' labels, as in <c>0.5 * High + 0.5 * Low - Placebo</c>.</summary>
    /// <exception cref="ModelException">A contrast cannot be read, or the options are not valid.</exception>
    public static ResultList<Contrast> Contrasts(
        this LeastSquaresMeans means, IEnumerable<string> contrasts, TestOptions options) =>
        MeanContrasts.custom(TestOptions.Settings(options), Interop.List(contrasts), Interop.Required(means));

    /// <summary>For each group, the F test that its means are all equal.</summary>
    /// <exception cref="ModelException">There is only one mean in a group.</exception>
    public static ResultList<FTest> Slices(this LeastSquaresMeans means) => MeanContrasts.slices(Interop.Required(means));
}
