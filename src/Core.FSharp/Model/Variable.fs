namespace MixedModels.Core

/// Arithmetic on the columns of a row.
[<RequireQualifiedAccess>]
type internal Expression =
    | Column of name: string
    | Number of float
    | Negative of Expression
    /// One of + - * / ^, or a comparison such as >=, which gives 0 or 1.
    | Binary of operator: string * Expression * Expression
    /// A function such as `log` or `I`. Plain parentheses have the name "", as R's names keep them.
    | Call of name: string * Expression

/// What a term is made of.
[<RequireQualifiedAccess>]
type internal Variable =
    /// Numbers, or a column that is a factor because it holds text or is declared one.
    | Plain of Expression
    /// `factor(x)`.
    | Factor of Expression
    /// `poly(x, degree)`: orthonormal polynomials.
    | Poly of Expression * degree: int
    /// `ns(x, df)`: a natural cubic spline.
    | Spline of Expression * df: int

module internal Expression =
    /// The columns that it reads, perhaps with repeats.
    let rec columns (expression: Expression) : string list =
        match expression with
        | Expression.Column name -> [ name ]
        | Expression.Number _ -> []
        | Expression.Negative inner
        | Expression.Call(_, inner) -> columns inner
        | Expression.Binary(_, left, right) -> columns left @ columns right

    let rec rename (change: string -> string) (expression: Expression) : Expression =
        match expression with
        | Expression.Column name -> Expression.Column(change name)
        | Expression.Number _ -> expression
        | Expression.Negative inner -> Expression.Negative(rename change inner)
        | Expression.Call(name, inner) -> Expression.Call(name, rename change inner)
        | Expression.Binary(operator, left, right) ->
            Expression.Binary(operator, rename change left, rename change right)

module internal Variable =
    let column (name: string) : Variable = Variable.Plain(Expression.Column name)

    let argument (variable: Variable) : Expression =
        match variable with
        | Variable.Plain argument
        | Variable.Factor argument
        | Variable.Poly(argument, _)
        | Variable.Spline(argument, _) -> argument

    let rename (change: string -> string) (variable: Variable) : Variable =
        match variable with
        | Variable.Plain argument -> Variable.Plain(Expression.rename change argument)
        | Variable.Factor argument -> Variable.Factor(Expression.rename change argument)
        | Variable.Poly(argument, degree) -> Variable.Poly(Expression.rename change argument, degree)
        | Variable.Spline(argument, df) -> Variable.Spline(Expression.rename change argument, df)
