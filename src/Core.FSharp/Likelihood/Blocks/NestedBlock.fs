namespace MixedModels.Core

open MixedModels.Kernels

/// One group's G at one θ.
[<ReferenceEquality>]
type internal Effects =
    {
        /// L with LL′ = G, which may be singular.
        Root: Matrix
        /// The order of L's rows that makes it a lower triangle.
        Order: int[]
        Derivatives: Lazy<Derivatives>
    }

/// Blocks made of smaller ones, at a cost linear in their rows.
module internal NestedBlock =
    /// Independent blocks, one after another.
    let sideBySide (rows: int[]) (parts: IBlock[]) : IBlock =
        let stacked (b: Matrix) (work: IBlock -> Matrix -> Matrix) : Matrix =
            let result = Matrix(b.Rows, b.Columns)
            let mutable first = 0

            for part in parts do
                (work part (b.RowRange(first, part.Rows.Length))).CopyTo(result.RowRange(first, part.Rows.Length))
                first <- first + part.Rows.Length

            result

        let each (b: Matrix) (work: IBlock -> Matrix -> Matrix) : Matrix =
            if parts.Length = 1 then work parts[0] b else stacked b work

        let parameters =
            lazy (parts |> Array.collect _.Parameters |> Array.distinct |> Array.sort)

        let curved = lazy (parts |> Array.collect _.Curved |> Array.distinct)

        { new IBlock with
            member _.Rows = rows
            member _.LogDeterminant = parts |> Array.sumBy _.LogDeterminant
            member _.Tolerance = (parts |> Array.minBy _.Tolerance).Tolerance
            member _.Solve b = each b (fun part own -> part.Solve own)
            member _.Parameters = parameters.Value
            member _.Curved = curved.Value

            member _.Apply(direction, b) =
                each b (fun part own -> part.Apply(direction, own))

            member _.Trace direction =
                parts |> Array.sumBy (fun part -> part.Trace direction)

            member _.AddPairTraces target =
                parts |> Array.iter (fun part -> part.AddPairTraces target) }

    /// V = A + ZGZ′, by Woodbury's identity: V⁻¹ = A⁻¹ - SS′, with S = A⁻¹ZL(I + L′Z′A⁻¹ZL)^-½.
    let withEffects (z: Matrix) (effects: Effects) (inner: IBlock) : IBlock option =
        let solved = inner.Solve z

        let middle =
            Algebra.sandwich (Algebra.transpose effects.Root) (Algebra.transposeTimes z solved)

        for i in 0 .. middle.Rows - 1 do
            Algebra.increase middle i i 1.0

        Algebra.cholesky 0.0 middle
        |> Option.map (fun root ->
            let half = Algebra.transpose effects.Root
            Dense.SolveLower(root, half)
            let s = Algebra.timesTransposed solved half

            let finish (b: Matrix) (innerSolved: Matrix) : Matrix =
                Dense.Multiply(-1.0, s, Algebra.transposeTimes s b, 1.0, innerSolved)
                innerSolved

            let own = effects.Derivatives
            let wholeSolved = lazy (finish z (solved.Copy()))
            let information = lazy (Algebra.transposeTimes z wholeSolved.Value)

            let parameters =
                lazy (Array.append own.Value.Parameters inner.Parameters |> Array.sort)

            let addPairTraces (target: Matrix) : unit =
                inner.AddPairTraces target
                Direction.scatter own.Value.Parameters 1.0 (own.Value.PairTraces information.Value) target

                let applied =
                    inner.Parameters |> Array.map (fun r -> inner.Apply(Direction.first r, s))

                let projected = applied |> Array.map (Algebra.transposeTimes s)

                Direction.scatter
                    inner.Parameters
                    -2.0
                    (Direction.pairs applied (Array.map inner.Solve applied))
                    target

                Direction.scatter inner.Parameters 1.0 (Direction.pairs projected projected) target

                for r in inner.Parameters do
                    let between =
                        Algebra.transposeTimes wholeSolved.Value (inner.Apply(Direction.first r, wholeSolved.Value))

                    for g in own.Value.Parameters do
                        let trace = own.Value.Trace(Direction.first g, between)
                        Algebra.increase target r g trace
                        Algebra.increase target g r trace

            { new IBlock with
                member _.Rows = inner.Rows
                member _.LogDeterminant = inner.LogDeterminant + Algebra.logDeterminant root
                member _.Tolerance = min inner.Tolerance (1.0 / Array.max (Algebra.diagonal middle))
                member _.Solve b = finish b (inner.Solve b)
                member _.Parameters = parameters.Value
                member _.Curved = Array.append own.Value.Curved inner.Curved

                member _.Apply(direction, b) =
                    if own.Value.Has direction then
                        Algebra.times z (own.Value.Apply(direction, Algebra.transposeTimes z b))
                    else
                        inner.Apply(direction, b)

                member _.Trace direction =
                    if own.Value.Has direction then
                        own.Value.Trace(direction, information.Value)
                    else
                        inner.Trace direction - Algebra.inner s (inner.Apply(direction, s))

                member _.AddPairTraces target = addPairTraces target })
