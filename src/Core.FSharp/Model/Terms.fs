namespace MixedModels.Core

open System.Collections.Generic

/// The terms of X or of one Z, in R's normal form, so that one model has one value. Make them with the module.
type internal Terms =
    {
        Intercept: bool
        /// Those that some term uses, in order of first mention.
        Variables: Variable list
        /// Each term's variables, as ascending indexes. Main effects come first, then pairs, each as written.
        Products: int list list
    }

module internal Terms =
    let interceptOnly: Terms =
        { Intercept = true
          Variables = []
          Products = [] }

    /// Terms from products of numbered variables. The numbers give the order of first mention.
    let ofIndexes (intercept: bool) (mentioned: Variable[]) (products: int list list) : Terms =
        let places = Array.create mentioned.Length -1
        let used = ResizeArray<Variable>()

        for product in products do
            for index in product do
                places[index] <- 0

        for index in 0 .. mentioned.Length - 1 do
            if places[index] = 0 then
                places[index] <- used.Count
                used.Add mentioned[index]

        let seen = HashSet<int list>()

        { Intercept = intercept
          Variables = List.ofSeq used
          Products =
            products
            |> List.map (fun product -> product |> List.map (fun index -> places[index]) |> List.distinct |> List.sort)
            |> List.filter (fun product -> not product.IsEmpty && seen.Add product)
            |> List.sortBy List.length }

    /// Each term as the variables that it multiplies.
    let products (terms: Terms) : Variable list list =
        let variables = Array.ofList terms.Variables
        terms.Products |> List.map (List.map (fun index -> variables[index]))

    let private ordered (intercept: bool) (first: Variable list) (all: Variable list list) : Terms =
        let mentioned = first @ List.concat all |> List.distinct |> Array.ofList

        all
        |> List.map (List.map (fun variable -> System.Array.IndexOf(mentioned, variable)))
        |> ofIndexes intercept mentioned

    /// Adds terms, each a product of variables, as `+` does.
    let add (more: Variable list list) (terms: Terms) : Terms =
        ordered terms.Intercept terms.Variables (products terms @ more)

    let create (intercept: bool) (all: Variable list list) : Terms = ordered intercept [] all

    /// The terms of `a * b * ...`.
    let crossing (variables: Variable list) : Variable list list =
        if variables.Length > 11 then
            MixedModels.Refuse.model
                "Crossing more than 11 variables gives too many terms. List the terms that you need."

        variables
        |> List.fold (fun sofar next -> sofar @ [ [ next ] ] @ List.map (fun term -> term @ [ next ]) sofar) []

    /// Changes the names of the columns. Terms that become the same are merged.
    let rename (change: string -> string) (terms: Terms) : Terms =
        let renamed = List.map (Variable.rename change)
        ordered terms.Intercept (renamed terms.Variables) (List.map renamed (products terms))
