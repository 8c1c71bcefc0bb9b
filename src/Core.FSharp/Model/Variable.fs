namespace MixedModels.Core

open System

/// Arithmetic on the columns of a row.
[<RequireQualifiedAccess>]
type internal Expression =
    | Column of name: string
    | Number of float
    | Pi
    /// A level in quotes, to compare a column with.
    | Text of string
    | Negative of Expression
    /// One of + - * / ^, or a comparison such as >=.
    | Binary of operator: string * Expression * Expression
    /// A function such as `log` or `I`. Plain parentheses have the name "", as R's names keep them.
    | Call of name: string * Expression

/// What a term is made of.
[<RequireQualifiedAccess>]
type internal Variable =
    /// Numbers; or a factor, where it is a comparison or a column that holds text or is declared a factor.
    | Plain of Expression
    /// `factor(x)`.
    | Factor of Expression
    /// `poly(x, degree)`: orthonormal polynomials.
    | Poly of Expression * degree: int
    /// `ns(x, df)`: a natural cubic spline with knots at quantiles.
    | Spline of Expression * df: int
    /// `ns(x, knots = c(...))`.
    | Knotted of Expression * knots: float list
    /// `scale(x)`.
    | Scaled of Expression
    /// A `Poly` or a `Spline` whose size was given by name, as in `ns(x, df = 3)`. R's names keep the difference.
    | Named of Variable

module internal Expression =
    /// The functions of one number.
    let functions: string[] =
        [| "log"; "log2"; "log10"; "log1p"; "exp"; "sqrt"; "abs"; "sin"; "cos"; "I" |]

    let functionNamed (name: string) : float -> float =
        match name with
        | "log" -> log
        | "log2" -> Math.Log2
        | "log10" -> log10
        | "log1p" -> MathNet.Numerics.SpecialFunctions.Log1p
        | "exp" -> exp
        | "sqrt" -> sqrt
        | "abs" -> abs
        | "sin" -> sin
        | "cos" -> cos
        | "I"
        | "" -> id
        | _ -> MixedModels.Refuse.model ("There is no function '" + name + "'. " + Spelling.suggest name functions)

    let isComparison (operator: string) : bool =
        match operator with
        | "=="
        | "!="
        | "<"
        | "<="
        | ">"
        | ">=" -> true
        | _ -> false

    /// Its columns and constants, from left to right.
    let rec leaves (expression: Expression) : Expression list =
        match expression with
        | Expression.Negative inner
        | Expression.Call(_, inner) -> leaves inner
        | Expression.Binary(_, left, right) -> leaves left @ leaves right
        | leaf -> [ leaf ]

    /// The columns that it reads, perhaps with repeats.
    let columns (expression: Expression) : string list =
        leaves expression
        |> List.choose (function
            | Expression.Column name -> Some name
            | _ -> None)

    /// Without any `I()` or parentheses around the whole.
    let rec bare (expression: Expression) : Expression =
        match expression with
        | Expression.Call(("" | "I"), inner) -> bare inner
        | _ -> expression

    let rec rename (change: string -> string) (expression: Expression) : Expression =
        match expression with
        | Expression.Column name -> Expression.Column(change name)
        | Expression.Negative inner -> Expression.Negative(rename change inner)
        | Expression.Call(name, inner) -> Expression.Call(name, rename change inner)
        | Expression.Binary(operator, left, right) ->
            Expression.Binary(operator, rename change left, rename change right)
        | constant -> constant

module internal Variable =
    let column (name: string) : Variable = Variable.Plain(Expression.Column name)

    let rec argument (variable: Variable) : Expression =
        match variable with
        | Variable.Plain inner
        | Variable.Factor inner
        | Variable.Poly(inner, _)
        | Variable.Spline(inner, _)
        | Variable.Knotted(inner, _)
        | Variable.Scaled inner -> inner
        | Variable.Named inner -> argument inner

    let rec rename (change: string -> string) (variable: Variable) : Variable =
        let renamed = Expression.rename change (argument variable)

        match variable with
        | Variable.Plain _ -> Variable.Plain renamed
        | Variable.Factor _ -> Variable.Factor renamed
        | Variable.Poly(_, degree) -> Variable.Poly(renamed, degree)
        | Variable.Spline(_, df) -> Variable.Spline(renamed, df)
        | Variable.Knotted(_, knots) -> Variable.Knotted(renamed, knots)
        | Variable.Scaled _ -> Variable.Scaled renamed
        | Variable.Named inner -> Variable.Named(rename change inner)
