/// Replicates with complete data. Each draws the sufficient statistics, so its cost does not grow with the subjects.
module internal Todd1995.CompleteData

open MixedModels
open MixedModels.Core
open MixedModels.Kernels
open Todd1995.Conditions

/// With 199 draws, a bootstrap p-value is at most 0.05 just 5% of the time for a pivot.
let bootstrapDraws: int = 199

/// The hypothesis that the means are equal, in a sample from these means.
let private sampler (condition: Condition) (subjects: int) (means: float[]) : RandomStream -> Effect =
    let visits = condition.Visits
    let root = (Algebra.cholesky 0.0 condition.Sigma).Value
    let contrasts = Modified.helmert visits

    fun stream ->
        let sums = Matrix(visits, visits)
        Wishart.add stream (subjects - 1) (Array.create visits 1.0) sums.Data

        for i, j in Form.cells visits do
            sums.Data[j * visits + i] <- sums[i, j]

        let noise = Algebra.apply root (Array.init visits (fun _ -> stream.Normal()))

        let between =
            Array.map2 (fun mean error -> sqrt (float subjects) * mean + error) means noise

        let residual = Algebra.sandwich root sums
        let row = Matrix(between, 0, 1, visits, visits)

        { Subjects = subjects
          ErrorDf = subjects - 1
          Residual = residual
          Between = row
          Within = contrasts
          Error = Algebra.transposeTimes contrasts (Algebra.times residual contrasts)
          Departure = Algebra.times row contrasts }

/// The bootstrap's and Bartlett's p-values for the modified model's likelihood ratio.
let corrections (condition: Condition) (stream: RandomStream) (effect: Effect) (ratio: float) : float[] =
    let draw = ModifiedTest.nullSampler condition.Factors effect
    let draws = Array.init bootstrapDraws (fun _ -> draw stream)

    [| (MonteCarlo.pValue ratio draws).Value
       MonteCarlo.bartlettPValue effect.Df ratio draws |]

/// The p-values of the modified model's likelihood ratio: from χ², from the bootstrap, and after Bartlett's correction.
let pValues (condition: Condition) (stream: RandomStream) (effect: Effect) : float[] =
    let ratio = ModifiedTest.likelihoodRatio condition.Factors effect
    Array.append [| Distributions.chiSquareUpper effect.Df ratio |] (corrections condition stream effect ratio)

/// Runs one cell of a table. Every cell has random numbers of its own.
let run
    (plan: Plan)
    (condition: Condition)
    (subjects: int)
    (means: float[])
    (analyse: RandomStream -> Effect -> float[])
    : ReplicateSet =
    let sample = sampler condition subjects means

    Replicates.run plan $"table {condition.Table}, n = {subjects}" (fun shared ->
        let stream = shared.InLane(1000 * condition.Table + subjects)
        analyse stream (sample stream))

let equalMeans (condition: Condition) : float[] = Array.create condition.Visits 1.0

/// How often the p-value at this place among a replicate's numbers rejects.
let rejections (place: int) (replicates: ReplicateSet) : MonteCarlo.Figure =
    Replicates.column place replicates
    |> MonteCarlo.proportion (fun p -> p <= level)

/// A table with a column for each sample size, and a labelled row of figures for each.
let layOut (title: string) (notes: string list) (rows: (string * float[])[]) : ReportTable =
    let columns =
        [ for place, subjects in Array.indexed sampleSizes ->
              Tabulate.rounded 3 $"n = {subjects}" (fun (_, figures: float[]) -> figures[place]) ]

    Tabulate.table title (Tabulate.text "" fst :: columns) notes rows
