/// Takes some of a table's rows, which are given in ascending order. Taking them all copies nothing.
module internal MixedModels.Core.Selection

let inline values (rows: int[]) (all: 'T[]) : 'T[] =
    if rows.Length = all.Length then
        all
    else
        let taken = Array.zeroCreate<'T> rows.Length

        for place in 0 .. rows.Length - 1 do
            taken[place] <- all[rows[place]]

        taken

/// A factor of the table, with only the levels that have one of the rows.
let factor (rows: int[]) (all: Factor) : Factor =
    Factor.dropUnused
        { all with
            Codes = values rows all.Codes }
