using MixedModels.Core;
using static MixedModels.Interop;

namespace MixedModels;

/// <summary>The classical repeated-measures tests, and Todd's.</summary>
public static class MultivariateExtensions
{
    /// <summary>Tests every between-subject term, within-subject term and interaction, in complete data.</summary>
    /// <param name="model">
    /// The response and the between-subject terms, such as <c>y ~ arm * sex</c> or <c>y ~ 1</c>.
    /// </param>
    /// <param name="table">The data, with a row for each measurement.</param>
    /// <param name="options">The subjects, the within-subject factors, and the choices for Todd's tests.</param>
    /// <param name="cancellationToken">Stops a bootstrap.</param>
    /// <exception cref="MixedModelsException">
    /// The data are incomplete, or the model or an option is not valid.
    /// </exception>
    /// <example>
    /// <code>
    /// var tests = MixedModel.Formula("distance ~ sex").Multivariate(table, new() { Subject = "subject", Within =
    /// ["age"] });
    /// </code>
    /// </example>
    public static MultivariateAnalysis Multivariate(
        this MixedModel model,
        Table table,
        MultivariateOptions options,
        CancellationToken cancellationToken = default) =>
        Core.Multivariate.analyse(
            Option(Required(options).Bootstrap?.ToPlan(Required(model).Settings, cancellationToken)),
            new MultivariateSpec(Required(options.Subject), List(options.Within), options.Factors),
            Required(model).Spec,
            Required(table).Frame);
}
