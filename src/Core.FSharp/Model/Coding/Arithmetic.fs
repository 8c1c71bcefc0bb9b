/// Evaluates expressions on a table.
module internal MixedModels.Core.Arithmetic

open System
open System.Globalization
open MixedModels

/// Which level a user's text names: the one so spelt, or else the same number.
let tryLevel (typed: string) (labels: string[]) : int option =
    let find (label: string) : int option = Array.tryFindIndex ((=) label) labels

    match find typed, Double.TryParse(typed, NumberStyles.Float, CultureInfo.InvariantCulture) with
    | None, (true, value) -> find (Label.ofNumber value)
    | found, _ -> found

/// As `tryLevel`, but a text that names none is refused.
let level (column: string) (typed: string) (labels: string[]) : int =
    match tryLevel typed labels with
    | Some level -> level
    | None -> Refuse.input $"Column '{column}' has no level '{typed}'. {Spelling.suggest typed labels}"

let inline private truth (a: float) (b: float) (holds: bool) : float =
    if Double.IsNaN a || Double.IsNaN b then nan
    elif holds then 1.0
    else 0.0

let private operation (operator: string) : float -> float -> float =
    match operator with
    | "+" -> (+)
    | "-" -> (-)
    | "*" -> (*)
    | "/" -> (/)
    | "^" -> fun a b -> if b = 2.0 then a * a else Math.Pow(a, b)
    | "==" -> fun a b -> truth a b (a = b)
    | "!=" -> fun a b -> truth a b (a <> b)
    | "<" -> fun a b -> truth a b (a < b)
    | "<=" -> fun a b -> truth a b (a <= b)
    | ">" -> fun a b -> truth a b (a > b)
    | ">=" -> fun a b -> truth a b (a >= b)
    | _ -> Refuse.model $"There is no operator '{operator}'."

/// From a row to its value. Going by rows needs no array for the steps on the way.
let rec private compile (frame: Frame) (expression: Expression) : int -> float =
    match expression with
    | Expression.Column name ->
        let values = Column.numbers (Frame.column name frame)
        fun row -> values[row]
    | Expression.Number value -> fun _ -> value
    | Expression.Pi -> fun _ -> Math.PI
    | Expression.Text text -> Refuse.model $"\"{text}\" is not a number. Compare a column with it, by == or !=."
    | Expression.Negative inner -> compile frame inner >> (~-)
    | Expression.Call(name, inner) -> compile frame inner >> Expression.functionNamed name
    | Expression.Binary("==" | "!=" as operator, Expression.Column name, Expression.Text text) ->
        let factor = Column.factor (Frame.column name frame)
        let level = defaultArg (tryLevel text factor.Labels) -1
        let whereSame = if operator = "==" then 1.0 else 0.0

        fun row ->
            if factor.Codes[row] < 0 then nan
            elif factor.Codes[row] = level then whereSame
            else 1.0 - whereSame
    | Expression.Binary(operator, left, right) ->
        let a, b = compile frame left, compile frame right

        let combine =
            OptimizedClosures.FSharpFunc<float, float, float>.Adapt(operation operator)

        fun row -> combine.Invoke(a row, b row)

/// A value for every row of the table. It is not finite where a column is missing or the arithmetic fails.
let evaluate (frame: Frame) (expression: Expression) : float[] =
    match Expression.bare expression with
    | Expression.Column name -> Column.numbers (Frame.column name frame)
    | other -> Array.init frame.RowCount (compile frame other)

let private refuseValue (frame: Frame) (expression: Expression) (row: int) : unit =
    let describe (name: string) : string =
        let typed = Column.typed (Frame.column name frame)
        let code = typed.Codes[row]

        if code < 0 then
            $"'{name}' is missing"
        else
            $"'{name}' is {typed.Labels[code]}"

    let where =
        Expression.columns expression
        |> List.distinct
        |> List.map describe
        |> String.concat " and "

    Refuse.input (
        $"{Printer.expression expression} is not a finite number on {frame.Place row}, where {where}. "
        + "Correct the value, leave it empty to drop the row, or change the transformation."
    )

/// The given rows of what `evaluate` gave. Each must be finite.
let finiteAt (frame: Frame) (expression: Expression) (rows: int[]) (all: float[]) : float[] =
    let taken = Selection.values rows all

    if not (Double.IsFinite(Algebra.dot taken taken)) then
        for place in 0 .. taken.Length - 1 do
            if not (Double.IsFinite taken[place]) then
                refuseValue frame expression rows[place]

    taken

/// Finite values for the given rows, which ascend.
let at (frame: Frame) (rows: int[]) (expression: Expression) : float[] =
    finiteAt frame expression rows (evaluate frame expression)

/// Refuses a comparison with a level that the column lacks. New data may lack it, but a misspelling must not be fitted.
let rec requireLevels (frame: Frame) (expression: Expression) : unit =
    match expression with
    | Expression.Binary(_, Expression.Column name, Expression.Text text) ->
        level name text (Column.factor (Frame.column name frame)).Labels |> ignore
    | Expression.Binary(_, left, right) ->
        requireLevels frame left
        requireLevels frame right
    | Expression.Negative inner
    | Expression.Call(_, inner) -> requireLevels frame inner
    | _ -> ()
