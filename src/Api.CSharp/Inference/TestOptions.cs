using MixedModels.Core;

namespace MixedModels;

/// <summary>What contrasts are tested against. By default each stands alone, and is two-sided against zero.</summary>
public sealed record TestOptions
{
    /// <summary>
    /// The value under the null hypothesis, such as a non-inferiority margin. It is on the scale of the model's
    /// response, so for a back-transformed ratio of 0.8 it is log(0.8).
    /// </summary>
    public double NullValue { get; init; }

    /// <summary>The side or sides of the tests and of their limits.</summary>
    public Alternative Alternative { get; init; }

    /// <summary>How p-values and limits allow for the number of contrasts.</summary>
    public Adjustment Adjustment { get; init; }

    internal static TestSettings Settings(TestOptions options) =>
        new(Interop.Required(options).NullValue, options.Alternative, options.Adjustment);
}
