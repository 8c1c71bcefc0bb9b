namespace MixedModels;

/// <summary>The subjects and visits of a multivariate analysis, and the choices for Todd's tests.</summary>
public sealed record MultivariateOptions
{
    /// <summary>
    /// The column that identifies subjects. Where labels recur in each group, join columns: <c>arm:id</c>.
    /// </summary>
    public required string Subject { get; init; }

    /// <summary>The within-subject factors. Every subject has one row for each combination of their levels.</summary>
    public required IReadOnlyList<string> Within { get; init; }

    /// <summary>
    /// The number of factors in Todd's models. The default is 1; with 0, the modified model is sphericity.
    /// </summary>
    public int Factors { get; init; } = Core.MultivariateSpec.UsualFactors;

    /// <summary>
    /// Replicates for the bootstrap and Bartlett's correction of Todd's test. By default there are none.
    /// </summary>
    public ReplicateOptions? Bootstrap { get; init; }
}
