namespace MixedModels.Core

open System
open System.Globalization
open MixedModels

/// A column that the mean reads, with the values that it takes in a grid of means.
[<ReferenceEquality>]
type internal Axis =
    {
        Name: string
        Labels: string[]
        /// A cell for each label.
        Values: Column
        /// For a factor, each row of the table's place among the labels, or -1. None for a covariate.
        Codes: int[] option
        /// The user chose the values.
        IsGiven: bool
    }

module internal Axis =
    let private isFactor (design: Design) (column: Column) : bool =
        column.Kind.IsText
        || design.Spec.Fixed.Variables
           |> List.exists (fun variable ->
               variable.IsFactor
               && List.contains column.Name (Expression.columns (Variable.argument variable)))

    let private ofFactor (design: Design) (column: Column) (given: string list option) : Axis =
        let all = Column.factor column
        let examples = Array.create all.Labels.Length -1

        for row in design.Rows do
            examples[all.Codes[row]] <- row

        let used =
            [| 0 .. examples.Length - 1 |]
            |> Array.filter (fun level -> examples[level] >= 0)

        let labels = used |> Array.map (fun level -> all.Labels[level])

        let levels =
            match given with
            | Some typed ->
                [| for text in typed -> used[Arithmetic.level column.Name text labels] |]
                |> Array.distinct
                |> Array.sort
            | None -> used

        let kept = Factor.select levels all

        { Name = column.Name
          Labels = kept.Labels
          Values = Column.rows (levels |> Array.map (fun level -> examples[level])) column
          Codes = Some kept.Codes
          IsGiven = given.IsSome }

    let private number (column: Column) (text: string) : float =
        let culture = CultureInfo.InvariantCulture

        match
            Double.TryParse(text, NumberStyles.Float, culture),
            DateTime.TryParseExact(text, "yyyy-MM-dd", culture, DateTimeStyles.None)
        with
        | (true, value), _ when Double.IsFinite value -> value
        | _, (true, date) when column.Kind.IsDates -> Label.daysOf date
        | _ ->
            let wanted =
                if column.Kind.IsDates then
                    "dates such as 2024-01-31"
                else
                    "finite numbers"

            Refuse.input $"'{column.Name}' is a covariate, so it cannot be set to '{text}'. Give it {wanted}."

    let private ofCovariate (design: Design) (column: Column) (given: string list option) : Axis =
        let values =
            match given with
            | Some typed -> typed |> List.map (number column) |> List.distinct |> List.toArray
            | None ->
                let all = Column.numbers column
                [| design.Rows |> Array.averageBy (fun row -> all[row]) |]

        { Name = column.Name
          Labels = Array.map (if column.Kind.IsDates then Label.ofDate else Label.ofNumber) values
          Values = Column.ofNumbers column.Name values
          Codes = None
          IsGiven = given.IsSome }

    /// The mean's column that a user's text names, bare or in backticks, or by a term such as `factor(age)`.
    let find (design: Design) (typed: string) : string =
        let columns = Spec.meanColumns design.Spec

        let ofPredictor () : string option =
            design.Encoding.Predictors
            |> Array.tryFind (fun predictor -> predictor.Name = typed && predictor.Coding.IsLevels)
            |> Option.bind (_.Variable >> Predictor.column)

        match
            Frame.tryColumn (typed.Trim '`') design.Frame
            |> Option.map _.Name
            |> Option.orElseWith ofPredictor
        with
        | Some name when List.contains name columns -> name
        | _ ->
            Refuse.model (
                $"Means can be given for the columns of the fixed terms, and '{typed}' is not one of them. "
                + Spelling.suggest typed columns
            )

    /// An axis for each column of the mean: a factor's levels in the rows used, a covariate's mean, or the given values.
    let all (design: Design) (at: (string * string list) list) : Axis list =
        let given =
            at |> List.map (fun (typed, values) -> find design typed, values) |> Map.ofList

        [ for name in Spec.meanColumns design.Spec do
              let column, values = Frame.column name design.Frame, given.TryFind name

              if values = Some [] then
                  Refuse.model $"No value is given for '{name}'. Give at least one."

              (if isFactor design column then ofFactor else ofCovariate) design column values ]

    /// How many combinations the axes have.
    let count (axes: Axis list) : float =
        axes |> List.fold (fun size axis -> size * float axis.Labels.Length) 1.0

    /// The number of the combination in which each axis has the given place. The first axis varies fastest.
    let combination (axes: Axis list) (place: Axis -> int) : int =
        List.foldBack (fun (axis: Axis) slower -> slower * axis.Labels.Length + place axis) axes 0

    let private placeIn (axes: Axis list) (number: int) (axis: Axis) : int =
        number / int (count (List.takeWhile ((<>) axis) axes)) % axis.Labels.Length

    /// From the number of a combination of some axes to that of its places on a subset of them.
    let project (axes: Axis list) (subset: Axis list) (number: int) : int =
        combination subset (placeIn axes number)

    /// A combination's columns and values.
    let at (axes: Axis list) (number: int) : (string * string) list =
        [ for axis in axes -> axis.Name, axis.Labels[placeIn axes number axis] ]
