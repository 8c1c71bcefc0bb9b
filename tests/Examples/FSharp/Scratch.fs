namespace Examples

open System
open System.IO

[<assembly: Xunit.CollectionBehavior(DisableTestParallelization = true)>]
do ()

/// Makes a new folder that holds data/ the current one, until it is disposed.
type Scratch() =
    let folder = Directory.CreateTempSubdirectory "mixedmodels-"

    do
        let data = folder.CreateSubdirectory "data"

        for file in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "data")) do
            File.Copy(file, Path.Combine(data.FullName, Path.GetFileName file))

        Environment.CurrentDirectory <- folder.FullName

    interface IDisposable with
        member _.Dispose() =
            Environment.CurrentDirectory <- AppContext.BaseDirectory
            folder.Delete true
