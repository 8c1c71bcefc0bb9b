namespace MixedModels.Core

open MixedModels.Kernels

/// A level for each row.
[<ReferenceEquality>]
type internal Factor =
    {
        /// Indexes into `Labels`; -1 where the value is missing.
        Codes: int[]
        /// The levels, in order.
        Labels: string[]
    }

module internal Factor =
    /// Moves level k to `target[k]` among the new labels.
    let recode (target: int[]) (labels: string[]) (codes: int[]) : Factor =
        { Codes = Codes.LookUp(codes, target, -1)
          Labels = labels }

    /// The levels at these indexes, in this order. A row of any other level becomes missing.
    let select (levels: int[]) (factor: Factor) : Factor =
        let target = Array.create factor.Labels.Length -1
        levels |> Array.iteri (fun place level -> target[level] <- place)
        recode target (levels |> Array.map (fun level -> factor.Labels[level])) factor.Codes

    /// The indexes of the levels that have a row.
    let usedLevels (factor: Factor) : int[] =
        Codes.Where(Codes.Used(factor.Codes, factor.Labels.Length), true)

    let dropUnused (factor: Factor) : Factor =
        let used = usedLevels factor

        if used.Length = factor.Labels.Length then
            factor
        else
            select used factor

    /// These rows, with every level kept.
    let rows (rows: int[]) (factor: Factor) : Factor =
        { factor with
            Codes = Codes.LookUp(rows, factor.Codes, -1) }
