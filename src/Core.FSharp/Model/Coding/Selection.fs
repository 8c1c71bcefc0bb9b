/// Takes some of a table's rows, which are given in ascending order. Taking them all copies nothing.
module internal MixedModels.Core.Selection

open MixedModels.Kernels

let values (rows: int[]) (all: 'T[]) : 'T[] =
    if rows.Length = all.Length then
        all
    else
        Codes.LookUp(rows, all, Unchecked.defaultof<'T>)

/// A factor of the table, with only the levels that have one of the rows.
let factor (rows: int[]) (all: Factor) : Factor =
    Factor.dropUnused
        { all with
            Codes = values rows all.Codes }
