namespace MixedModels

/// <summary>The likelihood to maximise.</summary>
type Method =
    /// <summary>Restricted maximum likelihood.</summary>
    | Reml = 0
    /// <summary>Maximum likelihood.</summary>
    | Ml = 1

namespace MixedModels.Core

/// A model, before it meets any data.
type internal Spec = { Method: MixedModels.Method }
