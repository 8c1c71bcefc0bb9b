namespace MixedModels.Core

open MixedModels.Kernels

/// All that complete data say of the hypothesis F′BC = 0 in Y = XB + U (Todd 1995, eq. 1.5).
[<ReferenceEquality>]
type internal Effect =
    {
        Subjects: int
        /// m, the subjects less the rank of X.
        ErrorDf: int
        /// Y′(I - P)Y, over the t visits.
        Residual: Matrix
        /// [F′(X′X)⁻¹F]^(-½)·F′B̂, with a row for each of the s contrasts between subjects.
        Between: Matrix
        /// C, with q orthonormal columns.
        Within: Matrix
        /// E = C′·Residual·C (eq. 1.16).
        Error: Matrix
        /// Between·C, whose Gram matrix is H (eq. 1.17).
        Departure: Matrix
    }

    /// q.
    member this.Contrasts: int = this.Within.Columns

    /// s.
    member this.HypothesisDf: int = this.Between.Rows

    /// qs, the number of restrictions.
    member this.Df: float = float (this.Contrasts * this.HypothesisDf)
