using System.Runtime.InteropServices;

namespace MlDaFast.Native;

/// <summary>The functions of <c>mlda.h</c> that read results.</summary>
internal static unsafe class ItemExports
{
    [UnmanagedCallersOnly(EntryPoint = "mlda_count")]
    public static Status Count(nint handle, Item item, nuint* count)
    {
        try
        {
            Resource resource = Handles.Get<Resource>(handle, "handle");
            Caller.Require(count, nameof(count));
            using Lock.Scope turn = resource.TakeTurn();
            *count = (nuint)(item >= Item.States ? resource.CountNumbers(item) : resource.GetTexts(item).Count);
            return Status.Ok;
        }
        catch (Exception exception)
        {
            return Call.Fail(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "mlda_get_numbers")]
    public static Status GetNumbers(nint handle, Item item, double* numbers, nuint count)
    {
        try
        {
            Resource resource = Handles.Get<Resource>(handle, "handle");
            using Lock.Scope turn = resource.TakeTurn();
            long length = resource.CountNumbers(item);
            if ((nuint)length != count)
                throw new ArgumentException($"The item {item} has {length} numbers, but the count is {count}.");

            var sink = new NumberSink(Caller.Span(numbers, count));
            resource.GetNumbers(item, ref sink);
            return Status.Ok;
        }
        catch (Exception exception)
        {
            return Call.Fail(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "mlda_get_text")]
    public static Status GetText(nint handle, Item item, byte* buffer, nuint capacity, nuint* size) => Call.Run(() =>
    {
        Resource resource = Handles.Get<Resource>(handle, "handle");
        using Lock.Scope turn = resource.TakeTurn();
        Caller.Give(Caller.Encode(resource.GetTexts(item)), buffer, capacity, size);
    });
}
