using Microsoft.AspNetCore.Mvc.RazorPages;

namespace FastGeo.AspNetCore.Tests.Mistakes;

public sealed class PayModel : PageModel
{
#pragma warning disable MVC1001 // The framework's analyzer warns about this mistake too.
    [GeoPolicy("shop")]
    public PageResult OnPost() => Page();
#pragma warning restore MVC1001
}
