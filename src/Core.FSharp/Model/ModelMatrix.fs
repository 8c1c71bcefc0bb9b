namespace MixedModels.Core

/// At most one entry of each row of a model matrix.
[<ReferenceEquality>]
type internal Slot =
    {
        /// The entry's column is `First + Codes[row]`, and a negative code means no entry. Empty: always `First`.
        Codes: int[]
        First: int
        /// Empty: always 1.
        Values: float[]
    }

/// X or Z, held by its nonzeros, so that memory follows the terms and not the columns. No two slots share a column.
[<ReferenceEquality>]
type internal ModelMatrix =
    { Rows: int
      Names: string[]
      Slots: Slot[] }
