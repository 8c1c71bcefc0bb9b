module Core.Tests.SpectrumTests

open Xunit
open MixedModels.Core
open MixedModels.Kernels

[<Fact>]
let ``eigenvalues equal MathNet's, at every size, rank and scale`` () =
    for size in 1..12 do
        for rank in 0 .. size + 1 do
            let stream = RandomStream(1L, size, rank)
            let scale = 10.0 ** float (20 * (rank % 5) - 40)

            let root =
                Matrix(Array.init (size * rank) (fun _ -> scale * stream.Normal()), 0, size, rank, rank)

            let sums =
                if rank = 0 then
                    Matrix(size, size)
                else
                    Algebra.rowGram root

            let expected = fst (Algebra.eigen sums)
            Expect.allNear (1e-13 * Array.last expected) expected (Spectrum.values size sums.Data)

[<Fact>]
let ``repeated eigenvalues are found`` () =
    let sums =
        Algebra.addScaled (Algebra.identity 5) 1.0 (Algebra.rowGram (Algebra.asColumn (Array.create 5 1.0)))

    Expect.allNear 1e-13 [ 1.0; 1.0; 1.0; 1.0; 6.0 ] (Spectrum.values 5 sums.Data)

[<Theory; InlineData 2; InlineData 9>]
let ``a Wishart draw has the right mean and variance, singular or not`` (df: int) =
    let deviations = [| 1.0; 2.0; 0.5 |]
    let stream = RandomStream(2L, 1, 0)

    let draws =
        Array.init 20_000 (fun _ ->
            let sums = Array.zeroCreate 9
            Wishart.add stream df deviations sums
            sums)

    for i, j in Form.cells 3 do
        let scaled =
            draws
            |> Array.map (fun sums -> sums[3 * i + j] / (deviations[i] * deviations[j]))

        let mean, variance = if i = j then float df, 2.0 * float df else 0.0, float df
        Expect.near (4.0 * sqrt (variance / 20_000.0)) mean (Array.average scaled)
        Expect.near (0.08 * variance) variance (pown (MonteCarlo.standardDeviation scaled) 2)
