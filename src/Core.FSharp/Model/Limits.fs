/// The largest model that is attempted. Each limit is checked before anything of that size is allocated.
module internal MixedModels.Core.Limits

[<Literal>]
let FormulaLength = 32000

/// Of parentheses, calls and powers.
[<Literal>]
let Nesting = 50

/// In one piece of arithmetic.
[<Literal>]
let Operators = 500

/// Of X, and so also its terms.
[<Literal>]
let Columns = 2000

[<Literal>]
let CovarianceParameters = 2100

/// Of `poly` or `ns`.
[<Literal>]
let CurveColumns = 100

/// Of one term's Z.
[<Literal>]
let RandomEffects = 500

[<Literal>]
let RandomTerms = 100

/// Of `kron`: the product of its two numbers of levels.
[<Literal>]
let CrossedSites = 1000000
