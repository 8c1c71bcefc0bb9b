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

module internal Factor =
    /// Moves level k to `target[k]` among the new labels.
    let recode (target: int[]) (labels: string[]) (codes: int[]) : Factor =
        let moved = Array.zeroCreate codes.Length

        for row in 0 .. codes.Length - 1 do
            moved[row] <- if codes[row] < 0 then -1 else target[codes[row]]

        { Codes = moved; Labels = labels }

    /// The levels at these indexes, in this order. A row of any other level becomes missing.
    let select (levels: int[]) (factor: Factor) : Factor =
        let target = Array.create factor.Labels.Length -1
        levels |> Array.iteri (fun place level -> target[level] <- place)
        recode target (levels |> Array.map (fun level -> factor.Labels[level])) factor.Codes

    /// The indexes of the levels that have a row.
    let usedLevels (factor: Factor) : int[] =
        let used = Array.create factor.Labels.Length false

        for code in factor.Codes do
            if code >= 0 then
                used[code] <- true

        Array.init used.Length id |> Array.filter (fun level -> used[level])

    let dropUnused (factor: Factor) : Factor =
        let used = usedLevels factor

        if used.Length = factor.Labels.Length then
            factor
        else
            select used factor

    /// These rows, with every level kept.
    let rows (rows: int[]) (factor: Factor) : Factor =
        { factor with
            Codes = rows |> Array.map (fun row -> factor.Codes[row]) }
