/// How a design's grouping factors lie within one another.
module internal MixedModels.Core.Nesting

/// The residual term's subjects and the random terms' factors, by name, from the fewest levels to the most.
let factors (design: Design) : (string * Factor) list =
    Option.toList design.Residual.Subjects
    @ [ for term in design.Random -> term.Factor, term.Levels ]
    |> List.distinctBy fst
    |> List.sortBy (fun (_, factor) -> factor.Labels.Length)

/// The residual term's subjects, else the grouping factor with the most levels. With neither, each row is a subject.
let subjects (design: Design) : (string * Factor) option =
    design.Residual.Subjects
    |> Option.orElseWith (fun () -> List.tryLast (factors design))

/// Whether the rows of each level share one value. Rows with no level do not count.
let isConstantWithin (factor: Factor) (value: int -> float) : bool =
    let seen = Array.create factor.Labels.Length nan
    let mutable constant = true
    let mutable row = 0

    while constant && row < factor.Codes.Length do
        let level = factor.Codes[row]

        if level >= 0 then
            if System.Double.IsNaN seen[level] then
                seen[level] <- value row
            else
                constant <- seen[level] = value row

        row <- row + 1

    constant

/// Whether each level of the inner factor lies in one level of the outer.
let contains (outer: Factor) (inner: Factor) : bool =
    isConstantWithin inner (fun row -> float outer.Codes[row])
