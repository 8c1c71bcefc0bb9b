namespace MixedModels.Core

open MixedModels

/// A random term's levels over some rows, which lie a level at a time.
[<ReferenceEquality>]
type internal Layer = { Term: int; Group: int; Sizes: int[] }

/// What lies under the nested effects.
[<RequireQualifiedAccess; ReferenceEquality>]
type internal Ground =
    | Diagonal
    /// Markov series of these lengths.
    | Series of int[]
    | Parts of Planned[]

/// Blocks as layers of nested effects on a ground. Blocks with like layers join into one, whose work is then done on
/// long matrices, where each alone would spend its time on calls and allocations.
[<ReferenceEquality>]
type internal Layered =
    {
        Rows: int[]
        Ground: Ground
        /// The innermost first.
        Layers: Layer list
        /// The same a block at a time, for work on the fit, and for where R is all but singular.
        Careful: Lazy<Planned>
    }

module internal Layered =
    /// Woodbury's identity is trusted down to this tolerance.
    [<Literal>]
    let private Trusted = 1e-7

    /// A joined block pays for each residual parameter on all its rows, so it may have only a few.
    [<Literal>]
    let private FewParameters = 12

    let private starts (sizes: int[]) : int[] = Array.scan (+) 0 sizes

    let private sideBySide (parts: Planned[]) : Planned =
        let rows = parts |> Array.collect _.Rows

        let at (context: BlockContext) : IBlock option =
            parts
            |> Array.map (fun part -> part.At context)
            |> Chunks.all
            |> Option.map (NestedBlock.sideBySide rows)

        if parts.Length = 1 then
            parts[0]
        else
            { Rows = rows; At = at }

    let private planGround (model: CovarianceModel) (rows: int[]) (ground: Ground) : Planned =
        match ground with
        | Ground.Diagonal -> DiagonalBlock.plan model rows
        | Ground.Parts parts -> sideBySide parts
        | Ground.Series sizes ->
            let earlier = Array.init rows.Length (fun i -> rows[max 0 (i - 1)])

            for first in Array.take sizes.Length (starts sizes) do
                earlier[first] <- -1

            { Rows = rows
              At = fun context -> MarkovBlock.create rows earlier context.Value context.Entry }

    let private withLayer (model: CovarianceModel) (inner: Planned) (layer: Layer) : Planned =
        let term, rows, starts = model.Random[layer.Term], inner.Rows, starts layer.Sizes
        let weights = defaultArg model.Design.Weights [||]

        let z =
            Algebra.init rows.Length term.Z.Columns (fun i j ->
                term.Z[rows[i], j] * (if weights.Length = 0 then 1.0 else sqrt weights[rows[i]]))

        { Rows = rows
          At =
            fun context ->
                inner.At context
                |> Option.bind (NestedBlock.withEffects z starts context.Effects.[layer.Term].[layer.Group]) }

    /// The first plan where it can be trusted, and else the second.
    let orElse (second: BlockContext -> IBlock option) (first: Planned) : Planned =
        { first with
            At =
                fun context ->
                    match first.At context with
                    | Some block when block.Tolerance > Trusted -> Some block
                    | _ -> second context }

    let ofGround (model: CovarianceModel) (rows: int[]) (ground: Ground) : Layered =
        { Rows = rows
          Ground = ground
          Layers = []
          Careful = lazy (planGround model rows ground) }

    let ofPlanned (model: CovarianceModel) (planned: Planned) : Layered =
        ofGround model planned.Rows (Ground.Parts [| planned |])

    /// With terms of which all the rows share one level. `guard` wraps the careful plan.
    let withTerms (model: CovarianceModel) (terms: int list) (guard: Planned -> Planned) (inner: Layered) : Layered =
        let layers =
            [ for term in terms ->
                  { Term = term
                    Group = model.Random[term].Component.GroupOf inner.Rows[0]
                    Sizes = [| inner.Rows.Length |] } ]

        { inner with
            Layers = inner.Layers @ layers
            Careful = lazy (guard (List.fold (withLayer model) inner.Careful.Value layers)) }

    let private isPlain (block: Layered) : bool =
        block.Layers.IsEmpty && block.Ground.IsParts

    let private isJoinable (model: CovarianceModel) (block: Layered) : bool =
        model.Residual.Form.Parameters.Length <= FewParameters && not (isPlain block)

    /// Blocks can be joined where this is the same.
    let private kind (block: Layered) : int list =
        [ yield
              (match block.Ground with
               | Ground.Diagonal -> 0
               | Ground.Series _ -> 1
               | Ground.Parts _ -> 2)
          for layer in block.Layers do
              yield layer.Term
              yield layer.Group ]

    let plan (model: CovarianceModel) (block: Layered) : Planned =
        if isPlain block then
            block.Careful.Value
        else
            List.fold (withLayer model) (planGround model block.Rows block.Ground) block.Layers
            |> orElse (fun context -> block.Careful.Value.At context)

    let private joinAlike (parts: Layered[]) : Layered =
        let collect (pick: Ground -> 'T[]) : 'T[] =
            parts |> Array.collect (_.Ground >> pick)

        { Rows = parts |> Array.collect _.Rows
          Ground =
            match parts[0].Ground with
            | Ground.Diagonal -> Ground.Diagonal
            | Ground.Series _ ->
                Ground.Series(
                    collect (function
                        | Ground.Series sizes -> sizes
                        | _ -> [||])
                )
            | Ground.Parts _ ->
                Ground.Parts(
                    collect (function
                        | Ground.Parts own -> own
                        | _ -> [||])
                )
          Layers =
            parts[0].Layers
            |> List.mapi (fun depth layer ->
                { layer with
                    Sizes = parts |> Array.collect (fun part -> part.Layers[depth].Sizes) })
          Careful = lazy (sideBySide (parts |> Array.map _.Careful.Value)) }

    /// Independent blocks as one, in their order.
    let join (model: CovarianceModel) (parts: Layered[]) : Layered =
        let first = kind parts[0]

        if parts |> Array.forall (fun part -> isJoinable model part && kind part = first) then
            joinAlike parts
        else
            ofPlanned model (sideBySide (Array.map (plan model) parts))

    /// Fewer blocks for the same V, in another order. Each reaches so many rows, where others are like it.
    let gather (model: CovarianceModel) (rows: int) (blocks: Layered[]) : Layered[] =
        let joinable, others = Array.partition (isJoinable model) blocks

        joinable
        |> Array.groupBy (fun block -> model.Residual.GroupOf block.Rows[0] :: kind block)
        |> Array.collect (snd >> Chunks.runs rows _.Rows.Length >> Array.map joinAlike)
        |> Array.append others
