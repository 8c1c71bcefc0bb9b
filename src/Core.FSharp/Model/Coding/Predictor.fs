namespace MixedModels.Core

open System
open System.Collections.Generic
open MixedModels

/// How a variable becomes columns.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Coding =
    /// The levels in their order, and which of them the others are set against.
    | Levels of labels: string[] * reference: int
    | Numbers of Curve

/// A variable, with what the data of the fit settled about it.
[<ReferenceEquality>]
type internal Predictor =
    {
        Variable: Variable
        /// As R writes it, such as `factor(age)`.
        Name: string
        Coding: Coding
    }

/// A predictor over some rows.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Values =
    /// Each row's index among the coding's labels.
    | Levels of int[]
    /// An array for each of the curve's columns.
    | Numbers of float[][]

module internal Predictor =
    let private isComparison (expression: Expression) : bool =
        match Expression.bare expression with
        | Expression.Binary(operator, _, _) -> Expression.isComparison operator
        | _ -> false

    /// The column whose levels a factor has, if it is not the result of arithmetic.
    let column (variable: Variable) : string option =
        match Expression.bare (Variable.argument variable) with
        | Expression.Column name -> Some name
        | _ -> None

    /// `factor(x)` has the levels that declaring x a factor would give, but stray text among numbers is still refused.
    let private levelsOf (column: Column) : Factor =
        let own = Column.factor column

        if column.Kind.IsText then
            own
        else
            Column.factor (Column.asFactor column)

    /// The levels of the result of arithmetic.
    let private computed (frame: Frame) (rows: int[]) (expression: Expression) : Factor =
        let truth (value: float) : string = if value = 0.0 then "FALSE" else "TRUE"
        let label = if isComparison expression then truth else Label.ofNumber
        (Levels.ofNumbers label (Arithmetic.at frame rows expression)).Factor

    let private isFactor (frame: Frame) (variable: Variable) : bool =
        match variable with
        | Variable.Factor _ -> true
        | Variable.Plain(Expression.Column name) -> (Frame.column name frame).Kind.IsText
        | Variable.Plain expression -> isComparison expression
        | _ -> false

    /// As in R, a curve takes its constants from every row that has a value, whether or not the fit uses that row.
    let rec private curve (name: string) (all: float[]) (variable: Variable) : Curve =
        let known () : float[] = Array.filter Double.IsFinite all

        let size (given: int) : int =
            if given < 1 || given > Limits.CurveColumns then
                Refuse.model $"{name} is not valid. A curve has from 1 to {Limits.CurveColumns} columns."

            given

        match variable with
        | Variable.Poly(_, degree) -> Curve.polynomial name (size degree) (known ())
        | Variable.Spline(_, df) -> NaturalSpline.withDf name (size df) (known ())
        | Variable.Knotted(_, knots) -> NaturalSpline.withKnots name (Array.ofList knots) (known ())
        | Variable.Scaled _ -> Curve.standardised name (known ())
        | Variable.Named inner -> curve name all inner
        | Variable.Plain _
        | Variable.Factor _ -> Curve.straight

    let private referenceOf (references: (string * string) list) (column: string option) (labels: string[]) : int =
        match references |> List.tryFind (fun (name, _) -> Some name = column) with
        | None -> 0
        | Some(name, level) ->
            Arithmetic.tryLevel level labels
            |> Option.defaultWith (fun () ->
                Refuse.input (
                    $"The reference level '{level}' of '{name}' has no row that the fit can use. "
                    + $"Choose one of {Spelling.list labels}."
                ))

    /// Settles a variable's coding from the given rows. Levels without one of them are dropped, unless `keepsLevels`.
    let learn
        (references: (string * string) list)
        (keepsLevels: bool)
        (frame: Frame)
        (rows: int[])
        (variable: Variable)
        : Predictor * Values =
        let name = Printer.variable variable
        let argument = Variable.argument variable
        Arithmetic.requireLevels frame argument

        let coding, values =
            if isFactor frame variable then
                let factor =
                    match
                        column variable
                        |> Option.map (fun source -> levelsOf (Frame.column source frame))
                    with
                    | Some all when keepsLevels ->
                        { all with
                            Codes = Selection.values rows all.Codes }
                    | Some all -> Selection.factor rows all
                    | None -> computed frame rows argument

                if factor.Labels.Length < 2 then
                    Refuse.model (
                        $"'{name}' has only the level {Spelling.list factor.Labels} in the rows used, so it has no "
                        + "effect to estimate. Remove it from the formula."
                    )

                let reference = referenceOf references (column variable) factor.Labels
                Coding.Levels(factor.Labels, reference), Values.Levels factor.Codes
            else
                let all = Arithmetic.evaluate frame argument
                let used = Arithmetic.finiteAt frame argument rows all
                let curve = curve name all variable
                Coding.Numbers curve, Values.Numbers(curve.Columns used)

        { Variable = variable
          Name = name
          Coding = coding },
        values

    /// Each of a new column's cells as the label that the fit would know it by: as typed, or else by its value.
    /// How a file's column is read depends on its other cells, so `01` can be text in one and a number in another.
    let relabel (known: string[]) (column: Column) : Factor =
        column.Doubt |> Option.iter Refuse.input
        let typed, isKnown = column.Typed.Value, HashSet<string> known

        let label (text: string) (value: float) : string =
            if isKnown.Contains text || not (abs value < 9e15) then text
            elif column.Kind.IsDates then Label.ofDate value
            else Label.ofNumber value

        { typed.Factor with
            Labels = Array.map2 label typed.Factor.Labels typed.Values }

    /// The codes of another table's factor among the fit's labels. A level that the fit lacks is refused.
    let among (name: string) (labels: string[]) (place: int -> string) (factor: Factor) : int[] =
        let known = Dictionary<string, int>()
        labels |> Array.iteri (fun level label -> known[label] <- level)

        let target =
            factor.Labels |> Array.map (fun label -> known.GetValueOrDefault(label, -1))

        factor.Codes
        |> Array.mapi (fun row code ->
            if code < 0 then
                Refuse.input $"'{name}' is missing on {place row}. Give it a value."
            elif target[code] < 0 then
                Refuse.input (
                    $"'{name}' has the level '{factor.Labels[code]}' on {place row}, which the fit did not see. "
                    + Spelling.suggest factor.Labels[code] labels
                )
            else
                target[code])

    /// The predictor over the given rows of any table, coded as in the fit.
    let values (frame: Frame) (rows: int[]) (predictor: Predictor) : Values =
        let argument = Variable.argument predictor.Variable

        match predictor.Coding with
        | Coding.Numbers curve -> Values.Numbers(curve.Columns(Arithmetic.at frame rows argument))
        | Coding.Levels(labels, _) ->
            match column predictor.Variable with
            | Some source ->
                let all = relabel labels (Frame.column source frame)

                { all with
                    Codes = Selection.values rows all.Codes }
            | None -> computed frame rows argument
            |> among predictor.Name labels (fun place -> frame.Place rows[place])
            |> Values.Levels
