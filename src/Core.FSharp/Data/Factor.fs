namespace MixedModels.Core

/// A level for each row.
[<ReferenceEquality>]
type internal Factor =
    {
        /// Indexes into `Labels`; -1 where the value is missing.
        Codes: int[]
        /// The levels, in order.
        Labels: string[]
    }
