/// Eigenvalues without their vectors. A bootstrap needs millions for small matrices, where `Algebra.eigen` would take
/// nearly all of its time.
module internal MixedModels.Core.Spectrum

open System

/// Householder's reduction of the lower triangle. It leaves the diagonal and the squares of the subdiagonal.
let private tridiagonalise (size: int) (a: float[]) (diagonal: float[]) (squares: float[]) : unit =
    // Until the end, `diagonal` is scratch space for Av/h.
    for row in size - 1 .. -1 .. 1 do
        let v = row * size
        let mutable square = 0.0

        for j in 0 .. row - 1 do
            square <- square + a[v + j] * a[v + j]

        squares[row - 1] <- square

        if row > 1 && square > 0.0 then
            let norm = Math.CopySign(sqrt square, a[v + row - 1])
            let reciprocal = 1.0 / (square + a[v + row - 1] * norm)
            a[v + row - 1] <- a[v + row - 1] + norm

            for i in 0 .. row - 1 do
                let mutable sum = a[i * size + i] * a[v + i]

                for j in 0 .. i - 1 do
                    sum <- sum + a[i * size + j] * a[v + j]
                    diagonal[j] <- diagonal[j] + a[i * size + j] * a[v + i]

                diagonal[i] <- sum

            let mutable along = 0.0

            for i in 0 .. row - 1 do
                along <- along + diagonal[i] * a[v + i]

            for i in 0 .. row - 1 do
                diagonal[i] <- (diagonal[i] - 0.5 * along * reciprocal * a[v + i]) * reciprocal

                for j in 0..i do
                    a[i * size + j] <- a[i * size + j] - a[v + i] * diagonal[j] - diagonal[i] * a[v + j]

    for i in 0 .. size - 1 do
        diagonal[i] <- a[i * size + i]

/// One QR step with Wilkinson's shift on rows `first` to `last`, in Pal, Walker and Kahan's form, which has no roots.
let private step (first: int) (last: int) (diagonal: float[]) (squares: float[]) : unit =
    let half = 0.5 * (diagonal[last - 1] - diagonal[last])
    let corner = squares[last - 1]

    let shift =
        diagonal[last]
        - corner / (half + Math.CopySign(sqrt (half * half + corner), half))

    let mutable cosine = 1.0
    let mutable sine = 0.0
    let mutable gamma = diagonal[first] - shift
    let mutable pivot = gamma * gamma

    for i in first .. last - 1 do
        let sum = pivot + squares[i]
        let lastCosine = cosine
        let lastGamma = gamma

        if i > first then
            squares[i - 1] <- sine * sum

        let secant = sum / pivot
        cosine <- pivot / sum
        sine <- squares[i] / sum
        gamma <- cosine * (diagonal[i + 1] - shift) - sine * lastGamma
        diagonal[i] <- lastGamma + diagonal[i + 1] - gamma

        pivot <-
            if secant < infinity then
                gamma * gamma * secant
            else
                lastCosine * squares[i]

    squares[last - 1] <- sine * pivot
    diagonal[last] <- shift + gamma

/// The eigenvalues, ascending, of a positive semi-definite matrix held by rows. Only its lower triangle is read.
let values (size: int) (entries: float[]) : float[] =
    let mutable trace = 0.0

    for i in 0 .. size - 1 do
        trace <- trace + entries[i * size + i]

    let diagonal = Array.zeroCreate<float> size

    if trace > 0.0 then
        // At unit trace no square overflows, and one tolerance serves.
        let scaled = Array.zeroCreate<float> entries.Length
        let reciprocal = 1.0 / trace

        for i in 0 .. entries.Length - 1 do
            scaled[i] <- entries[i] * reciprocal

        let squares = Array.zeroCreate<float> size
        tridiagonalise size scaled diagonal squares

        for last in size - 1 .. -1 .. 1 do
            while squares[last - 1] > 1e-32 do
                let mutable first = last - 1

                while first > 0 && squares[first - 1] > 1e-32 do
                    first <- first - 1

                step first last diagonal squares

        for i in 0 .. size - 1 do
            diagonal[i] <- diagonal[i] * trace

        Array.Sort diagonal

    diagonal
