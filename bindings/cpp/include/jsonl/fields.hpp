// Maps the members of a struct to those of an object.
#ifndef JSONL_FIELDS_HPP
#define JSONL_FIELDS_HPP

#include "containers.hpp"

#include <tuple>

namespace jsonl {
inline namespace JSONL_MODE {

/// Names a type to `jsonl_fields`, which is then found in that type's namespace.
template <class T>
struct tag {};

/// A member of a struct, and its key.
template <class Member>
struct field {
    std::string_view key;
    Member member;

    constexpr field(std::string_view name, Member pointer) noexcept : key(name), member(pointer) {}
};

/// Keys that the struct lacks are ignored. Only a member that is a `std::optional` may be missing.
template <class T>
struct converter<T, std::void_t<decltype(jsonl_fields(tag<T>()))>> {
    static bool read(const value &from, T &out, mismatch &why) {
        const auto read_each = [&](const auto &...fields) {
            static const paths<sizeof...(fields)> wanted(detail::pointer_to(fields.key)...);
            const auto found = wanted.fetch(from);
            auto next = found.begin();
            return ((next++)->read(out.*fields.member, why) && ...);
        };
        return detail::has_type(from, type::object, why) && std::apply(read_each, jsonl_fields(tag<T>()));
    }

    static void write(writer &to, const T &item) {
        const auto write_each = [&](const auto &...fields) {
            (to.member(fields.key, item.*fields.member), ...);
        };
        to.begin_object();
        std::apply(write_each, jsonl_fields(tag<T>()));
        to.end();
    }
};

} // namespace JSONL_MODE
} // namespace jsonl

/// Maps up to 64 public members to the keys of the same names. Put it after the struct, in the same
/// namespace:
///
///     JSONL_FIELDS(user, id, name)
#define JSONL_FIELDS(T, ...)                                                                                 \
    [[maybe_unused]] constexpr auto jsonl_fields(::jsonl::tag<T>) {                                          \
        return ::std::make_tuple(JSONL_FIELDS_FOR(                                                           \
            __VA_ARGS__, 64, 63, 62, 61, 60, 59, 58, 57, 56, 55, 54, 53, 52, 51, 50, 49, 48, 47, 46, 45, 44, \
            43, 42, 41, 40, 39, 38, 37, 36, 35, 34, 33, 32, 31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20,  \
            19, 18, 17, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)(T, __VA_ARGS__));          \
    }

// The preprocessor has no loop, so the number of members selects one of the macros below.
#define JSONL_FIELDS_FOR(_1, _2, _3, _4, _5, _6, _7, _8, _9, _10, _11, _12, _13, _14, _15, _16, _17, _18,    \
                         _19, _20, _21, _22, _23, _24, _25, _26, _27, _28, _29, _30, _31, _32, _33, _34,     \
                         _35, _36, _37, _38, _39, _40, _41, _42, _43, _44, _45, _46, _47, _48, _49, _50,     \
                         _51, _52, _53, _54, _55, _56, _57, _58, _59, _60, _61, _62, _63, _64, count, ...)   \
    JSONL_FIELDS_##count
#define JSONL_FIELDS_1(T, name) ::jsonl::field(#name, &T::name)
#define JSONL_FIELDS_2(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_1(T, __VA_ARGS__)
#define JSONL_FIELDS_3(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_2(T, __VA_ARGS__)
#define JSONL_FIELDS_4(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_3(T, __VA_ARGS__)
#define JSONL_FIELDS_5(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_4(T, __VA_ARGS__)
#define JSONL_FIELDS_6(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_5(T, __VA_ARGS__)
#define JSONL_FIELDS_7(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_6(T, __VA_ARGS__)
#define JSONL_FIELDS_8(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_7(T, __VA_ARGS__)
#define JSONL_FIELDS_9(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_8(T, __VA_ARGS__)
#define JSONL_FIELDS_10(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_9(T, __VA_ARGS__)
#define JSONL_FIELDS_11(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_10(T, __VA_ARGS__)
#define JSONL_FIELDS_12(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_11(T, __VA_ARGS__)
#define JSONL_FIELDS_13(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_12(T, __VA_ARGS__)
#define JSONL_FIELDS_14(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_13(T, __VA_ARGS__)
#define JSONL_FIELDS_15(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_14(T, __VA_ARGS__)
#define JSONL_FIELDS_16(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_15(T, __VA_ARGS__)
#define JSONL_FIELDS_17(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_16(T, __VA_ARGS__)
#define JSONL_FIELDS_18(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_17(T, __VA_ARGS__)
#define JSONL_FIELDS_19(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_18(T, __VA_ARGS__)
#define JSONL_FIELDS_20(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_19(T, __VA_ARGS__)
#define JSONL_FIELDS_21(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_20(T, __VA_ARGS__)
#define JSONL_FIELDS_22(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_21(T, __VA_ARGS__)
#define JSONL_FIELDS_23(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_22(T, __VA_ARGS__)
#define JSONL_FIELDS_24(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_23(T, __VA_ARGS__)
#define JSONL_FIELDS_25(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_24(T, __VA_ARGS__)
#define JSONL_FIELDS_26(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_25(T, __VA_ARGS__)
#define JSONL_FIELDS_27(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_26(T, __VA_ARGS__)
#define JSONL_FIELDS_28(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_27(T, __VA_ARGS__)
#define JSONL_FIELDS_29(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_28(T, __VA_ARGS__)
#define JSONL_FIELDS_30(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_29(T, __VA_ARGS__)
#define JSONL_FIELDS_31(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_30(T, __VA_ARGS__)
#define JSONL_FIELDS_32(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_31(T, __VA_ARGS__)
#define JSONL_FIELDS_33(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_32(T, __VA_ARGS__)
#define JSONL_FIELDS_34(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_33(T, __VA_ARGS__)
#define JSONL_FIELDS_35(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_34(T, __VA_ARGS__)
#define JSONL_FIELDS_36(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_35(T, __VA_ARGS__)
#define JSONL_FIELDS_37(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_36(T, __VA_ARGS__)
#define JSONL_FIELDS_38(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_37(T, __VA_ARGS__)
#define JSONL_FIELDS_39(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_38(T, __VA_ARGS__)
#define JSONL_FIELDS_40(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_39(T, __VA_ARGS__)
#define JSONL_FIELDS_41(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_40(T, __VA_ARGS__)
#define JSONL_FIELDS_42(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_41(T, __VA_ARGS__)
#define JSONL_FIELDS_43(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_42(T, __VA_ARGS__)
#define JSONL_FIELDS_44(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_43(T, __VA_ARGS__)
#define JSONL_FIELDS_45(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_44(T, __VA_ARGS__)
#define JSONL_FIELDS_46(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_45(T, __VA_ARGS__)
#define JSONL_FIELDS_47(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_46(T, __VA_ARGS__)
#define JSONL_FIELDS_48(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_47(T, __VA_ARGS__)
#define JSONL_FIELDS_49(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_48(T, __VA_ARGS__)
#define JSONL_FIELDS_50(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_49(T, __VA_ARGS__)
#define JSONL_FIELDS_51(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_50(T, __VA_ARGS__)
#define JSONL_FIELDS_52(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_51(T, __VA_ARGS__)
#define JSONL_FIELDS_53(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_52(T, __VA_ARGS__)
#define JSONL_FIELDS_54(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_53(T, __VA_ARGS__)
#define JSONL_FIELDS_55(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_54(T, __VA_ARGS__)
#define JSONL_FIELDS_56(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_55(T, __VA_ARGS__)
#define JSONL_FIELDS_57(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_56(T, __VA_ARGS__)
#define JSONL_FIELDS_58(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_57(T, __VA_ARGS__)
#define JSONL_FIELDS_59(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_58(T, __VA_ARGS__)
#define JSONL_FIELDS_60(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_59(T, __VA_ARGS__)
#define JSONL_FIELDS_61(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_60(T, __VA_ARGS__)
#define JSONL_FIELDS_62(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_61(T, __VA_ARGS__)
#define JSONL_FIELDS_63(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_62(T, __VA_ARGS__)
#define JSONL_FIELDS_64(T, name, ...) JSONL_FIELDS_1(T, name), JSONL_FIELDS_63(T, __VA_ARGS__)

#endif
