import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;

/** Tries what docs/clients.md says of parameters. parameters.py does the same. */
public class Parameters {
    static String value(Connection connection, String expression, String... parameters) throws SQLException {
        try (var select = connection.prepareStatement("SELECT (" + expression + ")::text")) {
            for (int index = 0; index < parameters.length; index++) {
                select.setString(index + 1, parameters[index]);
            }
            var rows = select.executeQuery();
            rows.next();
            return rows.getString(1);
        }
    }

    public static void main(String[] arguments) throws SQLException {
        try (var connection = DriverManager.getConnection(arguments[0])) {
            // Only the native function knows upper-case().
            var path = "/a[upper-case(.) = 'X']";
            var root = value(connection, "xpath_eval(?, ?)", "/a", "stored");
            var child = value(connection, "xmlstore.append_child(?::xmlb_node, ?::xmlb)", root, "<b/>");
            System.out.println(String.join(" ",
                value(connection, "xmlb_text(?::xmlb, ?, ?)", "<a>x</a>", "/a[. = $v]", "{\"v\": \"x\"}"),
                value(connection, "xpath_exists(?, ?::xmlb)", "/a[. = 'x']", "<a>x</a>"),
                value(connection, "xpath_exists(?::xmlb_path, ?::xmlb)", path, "<a>x</a>"),
                value(connection, "xpath_value(?, ?::xmlb_node)", "name()", child)));
        }
    }
}
