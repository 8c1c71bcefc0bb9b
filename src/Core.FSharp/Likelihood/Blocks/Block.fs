namespace MixedModels.Core

open MixedModels.Kernels

/// A derivative of V: by θ[First] alone where `Second` is -1, and otherwise by both, with Second ≤ First.
[<Struct>]
type internal Direction = { First: int; Second: int }

/// One independent block of V at one θ, as an operator on matrices with a row for each of its rows.
/// Rows are scaled by the root of their weight, so the block is that of W^½VW^½. It is safe to share between threads.
type internal IBlock =
    /// The design's rows, in the block's order.
    abstract Rows: int[]
    abstract LogDeterminant: float
    /// As `Point.Tolerance`.
    abstract Tolerance: float
    /// V⁻¹B.
    abstract Solve: Matrix -> Matrix
    /// The parameters that the block depends on, ascending.
    abstract Parameters: int[]
    /// The second derivatives that may not vanish.
    abstract Curved: Direction[]
    /// V_d·B, for any direction; zero where the block does not depend on it.
    abstract Apply: Direction * Matrix -> Matrix
    /// tr(V⁻¹V_d), for any direction.
    abstract Trace: Direction -> float
    /// Adds tr(V⁻¹V_rV⁻¹V_s) to entry (r, s), for all pairs of parameters.
    abstract AddPairTraces: Matrix -> unit
