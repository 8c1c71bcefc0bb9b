using MixedModels.Core;
using static MixedModels.Interop;

namespace MixedModels;

// How the model is fitted.
public sealed partial class MixedModel
{
    /// <summary>Sets the likelihood to maximise. The default is REML.</summary>
    /// <param name="method">The likelihood.</param>
    public MixedModel WithMethod(Method method) => With(SpecModule.withMethod(Tuning.defined(method), Spec));

    /// <summary>Sets the algorithm. The default, <see cref="Algorithm.Auto"/>, suits every model.</summary>
    /// <param name="algorithm">The algorithm.</param>
    public MixedModel WithAlgorithm(Algorithm algorithm) => With(Tuning.withAlgorithm(algorithm, Settings));

    /// <summary>Sets how an EM algorithm is sped up. By default it is not.</summary>
    /// <param name="acceleration">The acceleration.</param>
    public MixedModel WithAcceleration(Acceleration acceleration) =>
        With(Tuning.withAcceleration(acceleration, Settings));

    /// <summary>Sets the values from which the fit starts.</summary>
    /// <param name="values">
    /// A value for each of <see cref="Fit.CovarianceParameters"/> that is not held, in that order.
    /// </param>
    public MixedModel WithStart(params IEnumerable<double> values) => With(Tuning.withStart(Required(values), Settings));

    /// <summary>Limits the number of iterations. The default suits the algorithm.</summary>
    /// <param name="limit">The most iterations.</param>
    public MixedModel WithMaxIterations(int limit) => With(Tuning.withMaxIterations(limit, Settings));

    /// <summary>Limits the number of threads, on which results do not depend. By default all cores may be used.</summary>
    /// <param name="limit">The most threads.</param>
    public MixedModel WithMaxThreads(int limit) => With(Tuning.withMaxThreads(limit, Settings));
}
