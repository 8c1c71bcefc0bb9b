/// Draws of sums of squares and products, at a cost that does not grow with the number of subjects.
module internal MixedModels.Core.Wishart

/// Adds a draw of Wishart(df, diag(deviations²)) to the lower triangle of `sum`, which is held by rows.
/// It is Bartlett's decomposition, cut to df columns where the draw is singular.
let add (stream: RandomStream) (df: int) (deviations: float[]) (sum: float[]) : unit =
    let size = deviations.Length
    let column = Array.zeroCreate<float> size

    for k in 0 .. min df size - 1 do
        for i in k .. size - 1 do
            column[i] <-
                deviations[i]
                * (if i = k then
                       sqrt (stream.ChiSquare(df - k))
                   else
                       stream.Normal())

            for j in k..i do
                sum[i * size + j] <- sum[i * size + j] + column[i] * column[j]
